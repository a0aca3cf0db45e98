package dev.pintail.engine.spark.rows;

import dev.pintail.engine.duckdb.Sql;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * SQL for arrays, maps and structs. In DuckDB a struct's fields have generated names, and a map is
 * a list of structs of a key and a value, because Spark's maps may hold a key twice.
 */
public final class Nested {
  private static final Sql ITEM = Sql.clause("item");

  private Nested() {}

  public static boolean isNested(DataType type) {
    return type instanceof ArrayType || type instanceof MapType || type instanceof StructType;
  }

  /** What the list that holds an array or a map is a list of. */
  public static DataType elementOf(DataType type) {
    return type instanceof MapType map
        ? new StructType().add("key", map.keyType()).add("value", map.valueType())
        : ((ArrayType) type).elementType();
  }

  public static List<DataType> fieldsOf(StructType type) {
    return Stream.of(type.fields()).map(StructField::dataType).toList();
  }

  public static Sql list(List<Sql> elements) {
    return Sql.clause("list_value(?)", Sql.commas(elements));
  }

  public static Sql struct(List<Sql> fields) {
    List<Sql> named =
        IntStream.range(0, fields.size())
            .mapToObj(i -> Sql.clause("? := ?", new Sql.Name(i), fields.get(i)))
            .toList();
    return Sql.clause("struct_pack(?)", Sql.commas(named));
  }

  public static Sql field(Sql struct, int index) {
    return Sql.clause("struct_extract_at(?, ?)", struct, Sql.whole(index + 1L));
  }

  /** The function may refer to nothing but the element, whose name hides an outer one. */
  public static Sql eachElement(Sql list, UnaryOperator<Sql> function) {
    return Sql.clause("list_transform(?, lambda ?: ?)", list, ITEM, function.apply(ITEM));
  }

  /** Makes a struct from another, which is computed once. NULL stays NULL. */
  public static Sql repack(Sql struct, Function<Sql, List<Sql>> fields) {
    if (struct instanceof Sql.Name || struct.equals(ITEM)) {
      return Sql.of("CASE WHEN ? IS NOT NULL THEN ? END", struct, struct(fields.apply(struct)));
    }
    return Sql.clause(
        "list_extract(?, 1)", eachElement(list(List.of(struct)), item -> repack(item, fields)));
  }

  /** The same shape, with each scalar in it replaced. */
  public static Sql eachScalar(Sql value, DataType type, BiFunction<Sql, DataType, Sql> function) {
    if (type instanceof StructType struct) {
      List<DataType> types = fieldsOf(struct);
      return repack(
          value,
          row ->
              IntStream.range(0, types.size())
                  .mapToObj(i -> eachScalar(field(row, i), types.get(i), function))
                  .toList());
    }
    return isNested(type)
        ? eachElement(value, element -> eachScalar(element, elementOf(type), function))
        : function.apply(value, type);
  }
}
