package dev.pintail.engine;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.util.QuotingUtils;
import org.apache.spark.sql.classic.Dataset;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Makes filters and joins on any table's own values, from the forms in {@code random-scans.txt}.
 */
final class RandomScans {
  private static final int MOST_CHARACTERS = 3000;
  private static final int MOST_DEPTH = 3;

  /** A column, or a scalar inside a nested one. */
  record Leaf(String sql, DataType type, List<Object> values) {}

  private final Map<String, List<String>> forms;
  private final List<Leaf> leaves = new ArrayList<>();
  private final Random random;

  RandomScans(Dataset<?> table, Random random) throws IOException {
    this.random = random;
    forms = Forms.choices("random-scans.txt");
    String[] paths =
        Stream.of(table.schema().fields())
            .flatMap(field -> scalarsIn(quoted(field), field.dataType()))
            .toArray(String[]::new);
    Dataset<?> scalars = table.selectExpr(paths);
    InternalRow[] rows = scalars.queryExecution().executedPlan().executeCollect();
    for (int i = 0; i < paths.length; i++) {
      int column = i;
      DataType type = scalars.schema().fields()[i].dataType();
      List<Object> values =
          Stream.of(rows)
              .filter(row -> !row.isNullAt(column))
              .map(row -> row.get(column, type))
              .distinct()
              .toList();
      leaves.add(new Leaf(paths[i], type, values));
    }
  }

  private static String quoted(StructField field) {
    return QuotingUtils.quoteIdentifier(field.name());
  }

  private static Stream<String> scalarsIn(String path, DataType type) {
    if (type instanceof StructType struct) {
      return Stream.of(struct.fields())
          .flatMap(field -> scalarsIn(path + "." + quoted(field), field.dataType()));
    } else if (type instanceof ArrayType array) {
      return scalarsIn("get(" + path + ", 0)", array.elementType());
    } else if (type instanceof MapType map) {
      return Stream.concat(
          scalarsIn("get(map_keys(" + path + "), 0)", map.keyType()),
          scalarsIn("get(map_values(" + path + "), 0)", map.valueType()));
    }
    return Stream.of(path);
  }

  List<Leaf> leaves() {
    return leaves;
  }

  String next() {
    return next("query", pick(leaves));
  }

  /** A form of a section, on one column. */
  String next(String section, Leaf leaf) {
    String query = fill(section, leaf, 0);
    return query.length() > MOST_CHARACTERS ? next(section, leaf) : query;
  }

  String condition() {
    return next("condition", pick(leaves));
  }

  String filter(Leaf leaf) {
    return Forms.fill("SELECT {id}, {c} FROM t WHERE {filter}", hole -> fill(hole, leaf, 0));
  }

  private String fill(String hole, Leaf leaf, int depth) {
    return switch (hole) {
      case "id" -> leaves.get(0).sql();
      case "c" -> leaf.sql();
      case "v" -> constant(leaf);
      case "other" -> fill("filter", pick(leaves), depth);
      case "filter" -> fill(leaf.type() instanceof StringType ? "text" : "test", leaf, depth);
      default ->
          Forms.fill(
              hole.equals("test") && depth > MOST_DEPTH ? "{c} {op} {v}" : pick(forms.get(hole)),
              inner -> fill(inner, leaf, depth + 1));
    };
  }

  private String constant(Leaf leaf) {
    Object value = leaf.values().isEmpty() || random.nextInt(30) == 0 ? null : pick(leaf.values());
    Literal literal = new Literal(random.nextInt(4) == 0 ? beside(value) : value, leaf.type());
    // The constant -0.0 would send the query to Spark.
    return literal.sql().replaceFirst("^-0\\.0D", "0.0D").replace("'-0.0'", "'0.0'");
  }

  /** A value that the file may lack, next to one that it has. */
  private Object beside(Object value) {
    int step = random.nextBoolean() ? 1 : -1;
    if (value instanceof Integer number) {
      return number + step;
    } else if (value instanceof Long number) {
      return number + step;
    } else if (value instanceof Double number) {
      return number + step;
    } else if (value instanceof UTF8String text) {
      return step < 0
          ? text.substring(0, random.nextInt(text.numChars() + 1))
          : UTF8String.concat(text, UTF8String.fromString(pick(List.of("a", "é", "🦆"))));
    }
    return value;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
