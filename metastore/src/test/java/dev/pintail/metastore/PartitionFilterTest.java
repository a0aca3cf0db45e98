package dev.pintail.metastore;

import static dev.pintail.metastore.Fixtures.DB;
import static dev.pintail.metastore.Fixtures.column;
import static dev.pintail.metastore.Fixtures.list;
import static dev.pintail.metastore.Fixtures.managed;
import static dev.pintail.metastore.Fixtures.partition;
import static dev.pintail.metastore.Fixtures.seq;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogUtils;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.types.DataTypeUtils;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.junit.jupiter.api.Test;
import scala.collection.immutable.Seq;

/** Looking partitions up by index gives what Spark's filter gives over all of them. */
class PartitionFilterTest extends SiteTest {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  private record Column(StructField field, List<String> stored, List<Object> sought) {
    Literal literal(Random random) {
      int pick = random.nextInt(sought.size() + 1);
      return Literal.create(pick == sought.size() ? null : sought.get(pick), field.dataType());
    }
  }

  private static final List<Column> COLUMNS =
      List.of(
          new Column(
              column("n", DataTypes.IntegerType),
              List.of("7", "007", "+7", "70", "-0", "0", NULL),
              List.of(7, 70, 0, 5)),
          new Column(
              column("S", DataTypes.StringType),
              List.of("a", "a ", "a\t", "a/b", "a%2Fb", "A", NULL),
              List.of("a", "a ", "a/b", "A", "", NULL)),
          new Column(
              column("d", DataTypes.DateType),
              List.of("2024-01-05", "2024-1-5", "2024-01-06"),
              List.of(LocalDate.of(2024, 1, 5), LocalDate.of(2024, 1, 7))),
          new Column(
              column("c", StringType.apply("UTF8_LCASE")), List.of("x", "X"), List.of("x", "y")));

  @Test
  void agreesWithAFullScan() {
    Random random = new Random(1);
    for (int round = 0; round < COLUMNS.size(); round++) {
      List<Column> columns = new ArrayList<>(COLUMNS);
      Collections.rotate(columns, round);
      String name = "t" + round;
      create(managed(name, columns.stream().map(Column::field).toArray(StructField[]::new)));
      List<CatalogTablePartition> all = new ArrayList<>();
      for (int i = 0; i < 150; i++) {
        Stream<String> spec =
            columns.stream()
                .flatMap(
                    c -> Stream.of(c.field.name(), c.stored.get(random.nextInt(c.stored.size()))));
        all.add(partition(null, spec.toArray(String[]::new)));
      }
      site.catalog.createPartitions(DB, name, seq(all), true);
      List<CatalogTablePartition> distinct = all.stream().distinct().toList();
      CatalogTable table = site.catalog.getTable(DB, name);

      int matches = 0;
      for (int i = 0; i < 60; i++) {
        Seq<Expression> filters =
            seq(columns.stream().limit(1 + random.nextInt(3)).map(c -> filter(c, random)).toList());
        var expected =
            ExternalCatalogUtils.prunePartitionsByFilter(table, seq(distinct), filters, "UTC");
        assertThat(specs(site.catalog.listPartitionsByFilter(DB, name, filters, "UTC")))
            .as("%s", filters)
            .isEqualTo(specs(expected));
        matches += expected.size();
      }
      assertThat(matches).isGreaterThan(100);
    }
  }

  private static List<String> specs(Seq<CatalogTablePartition> partitions) {
    return list(partitions).stream().map(p -> p.spec().toString()).sorted().toList();
  }

  private static Expression filter(Column column, Random random) {
    Expression attribute = DataTypeUtils.toAttribute(column.field);
    Literal one = column.literal(random);
    Literal other = column.literal(random);
    return switch (random.nextInt(8)) {
      case 0 -> new EqualTo(attribute, one);
      case 1 -> new EqualTo(one, attribute);
      case 2 -> new EqualNullSafe(attribute, one);
      case 3 -> new In(attribute, seq(one, other, one));
      case 4 -> new InSet(attribute, seq(one.value(), other.value()).toSet());
      case 5 -> new Or(new EqualTo(attribute, one), new EqualTo(attribute, other));
      case 6 -> new And(new In(attribute, seq(one, other)), new EqualTo(attribute, one));
      default -> new GreaterThan(attribute, one);
    };
  }
}
