package dev.pintail.it.sqltests;

import static java.util.stream.Collectors.joining;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.SparkTestsJar;
import io.trino.tpcds.Table;
import io.trino.tpcds.column.ColumnType;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The tables and the class that Spark's runner provides. */
final class Fixtures {
  private static final Map<String, String> QUERIES =
      Map.of(
          "testdata",
          "SELECT int(id) AS key, string(id) AS value FROM range(1, 101, 1, 1)",
          "arraydata",
          "SELECT * FROM VALUES (array(1, 2, 3), array(array(1, 2, 3))), (array(2, 3, 4), array(array(2, 3, 4))) AS t(arraycol, nestedarraycol)",
          "mapdata",
          """
          SELECT map_from_entries(transform(sequence(1, 5 - int(id)),
            k -> struct(k, concat(chr(96 + k), id + 1)))) AS mapcol FROM range(0, 5, 1, 1)""");

  private static final String WISCONSIN_COLUMNS =
      """
      unique1 INT, unique2 INT, two INT, four INT, ten INT, twenty INT, hundred INT, thousand INT,
      twothousand INT, fivethous INT, tenthous INT, odd INT, even INT,
      stringu1 STRING, stringu2 STRING, string4 STRING""";

  private record DataFile(String name, String columns) {}

  private static final Map<String, DataFile> DATA_FILES =
      Map.of(
          "aggtest", new DataFile("agg.data", "a INT, b FLOAT"),
          "onek", new DataFile("onek.data", WISCONSIN_COLUMNS),
          "tenk1", new DataFile("tenk.data", WISCONSIN_COLUMNS));

  static final List<String> TABLES =
      Stream.concat(QUERIES.keySet().stream(), DATA_FILES.keySet().stream()).sorted().toList();

  private static final String AGGREGATE = "test/org/apache/spark/sql/MyDoubleAvg.class";

  private Fixtures() {}

  static boolean areReadBy(TestFile file) {
    return file.has(mentionOf(String.join("|", TABLES)));
  }

  /** Makes the tables that the files name, in the session's database. */
  static void create(Session session, List<TestFile> files) throws IOException {
    for (String table : TABLES) {
      Pattern mention = mentionOf(table);
      if (files.stream().anyMatch(file -> file.has(mention))) {
        DataFile data = DATA_FILES.get(table);
        String query = data == null ? QUERIES.get(table) : queryOf(session, data);
        session.mustRun("CREATE TABLE %s USING parquet AS %s".formatted(table, query));
      }
    }
  }

  private static String queryOf(Session session, DataFile data) throws IOException {
    Path copy = Project.scratchFolder("fixture").resolve(data.name());
    try (FileSystem jar = SparkTestsJar.open()) {
      Files.copy(jar.getPath("test-data/postgresql", data.name()), copy);
    }
    session.mustRun(
        "CREATE OR REPLACE TEMPORARY VIEW data (%s) USING csv OPTIONS (path '%s', sep '\\t', header false)"
            .formatted(data.columns(), copy));
    return "SELECT * FROM data";
  }

  /** The statements that make the empty tables of TPC-DS, for the one file that reads them. */
  static List<String> tpcdsTablesIn(String text) {
    return Table.getBaseTables().stream()
        .filter(table -> mentionOf(table.getName()).matcher(text).find())
        .map(
            table ->
                Stream.of(table.getColumns())
                    .map(column -> column.getName() + " " + typeOf(column.getType()))
                    .collect(
                        joining(", ", "CREATE TABLE " + table.getName() + " (", ") USING parquet")))
        .toList();
  }

  private static String typeOf(ColumnType type) {
    return switch (type.getBase()) {
      case IDENTIFIER, INTEGER -> "INT";
      case DATE -> "DATE";
      case DECIMAL -> "DECIMAL(" + type.getPrecision().orElseThrow() + ", 2)";
      default -> "STRING";
    };
  }

  /** A jar of the one class that the files name. The whole jar would bring its hive-site.xml. */
  static Path jar() throws IOException {
    Path path = Project.scratchFolder("fixture").resolve("aggregate.jar");
    try (FileSystem all = SparkTestsJar.open();
        FileSystem one = FileSystems.newFileSystem(path, Map.of("create", "true"))) {
      Files.createDirectories(one.getPath(AGGREGATE).getParent());
      Files.copy(all.getPath(AGGREGATE), one.getPath(AGGREGATE));
    }
    return path;
  }

  private static Pattern mentionOf(String names) {
    return Pattern.compile("(?i)\\b(" + names + ")\\b");
  }
}
