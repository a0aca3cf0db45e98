package dev.pintail.it.writes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every kind of write through a real server: the rows that it gives, and the rows on its disk. */
@ParameterizedClass
@MethodSource("metastores")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(300)
class WritesIT {
  enum Kind {
    PLAIN("USING parquet"),
    PARTITIONED("USING parquet PARTITIONED BY (p)"),
    EXTERNAL("USING parquet PARTITIONED BY (p) LOCATION '%s'"),
    SERDE("STORED AS TEXTFILE PARTITIONED BY (p)");

    private final String definition;

    Kind(String definition) {
      this.definition = definition;
    }
  }

  @Parameter Metastore metastore;

  private Site site;
  private Connection session;
  private Connection duckDb;
  private int databases;
  private String database;

  /** The table that the checks read, and its folder. */
  private String table;

  private Path folder;

  static List<Metastore> metastores() {
    return Boolean.getBoolean("long")
        ? Metastore.chosenOr(Metastore.values())
        : Metastore.chosenOr(Metastore.HIVE_4);
  }

  @BeforeParameterizedClassInvocation
  void start(Metastore chosen) throws IOException, SQLException {
    site = new Site(chosen);
    session = site.start("server").connect();
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
  }

  @AfterParameterizedClassInvocation
  void stop() throws SQLException {
    site.close();
    duckDb.close();
  }

  @BeforeEach
  void useANewDatabase() throws IOException, SQLException {
    database = metastore.name().toLowerCase(Locale.ROOT) + "_" + ++databases;
    run("CREATE DATABASE " + database);
    run("USE " + database);
    Files.createDirectories(outside());
    table = "t";
    folder = inside().resolve(table);
  }

  @AfterEach
  void nothingIsLeftOver() throws IOException {
    assertThat(site.leftovers()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void writesChangeRowsAndFilesTogether(Kind kind) throws Exception {
    if (kind == Kind.EXTERNAL) {
      folder = outside().resolve("files");
    }
    String definition = kind.definition.formatted(folder);
    write("CREATE TABLE t " + definition + " AS FROM VALUES (1, 1), (2, 2) v(n, p)", "1|1", "2|2");
    write("INSERT INTO t VALUES (3, 1)", "1|1", "2|2", "3|1");
    int files = dataFiles().size();
    write("OPTIMIZE t", "1|1", "2|2", "3|1");
    assertThat(dataFiles()).hasSizeLessThan(files);
    write("INSERT OVERWRITE t SELECT n + 3, p FROM t WHERE n < 3", "4|1", "5|2");
    write(
        "CREATE OR REPLACE TABLE t " + definition + " AS SELECT n + 2 AS n, p FROM t",
        "6|1",
        "7|2");

    table = "u";
    folder = kind == Kind.EXTERNAL ? folder : inside().resolve(table);
    write("ALTER TABLE t RENAME TO u", "6|1", "7|2");
    write("INSERT INTO u VALUES (8, 3)", "6|1", "7|2", "8|3");

    if (kind == Kind.EXTERNAL) {
      changeExternalPartitionsAndDrop();
      return;
    }
    if (kind != Kind.PLAIN) {
      write("INSERT OVERWRITE u PARTITION (p = 1) VALUES (1)", "1|1", "7|2", "8|3");
      write("ALTER TABLE u PARTITION (p = 2) RENAME TO PARTITION (p = 4)", "1|1", "7|4", "8|3");
      write("ALTER TABLE u DROP PARTITION (p = 3)", "1|1", "7|4");
      write("TRUNCATE TABLE u PARTITION (p = 1)", "7|4");
    }
    write("TRUNCATE TABLE u");
    write("INSERT OVERWRITE u VALUES (9, 1)", "9|1");
    run("DROP TABLE u");
    assertThat(Site.tables(session, database)).isEmpty();
    assertThat(inside()).isEmptyDirectory();
  }

  private void changeExternalPartitionsAndDrop() throws Exception {
    write("INSERT OVERWRITE u PARTITION (p = 1) VALUES (1)", "1|1", "7|2", "8|3");
    List<String> stored = stored();
    assertThatThrownBy(() -> run("TRUNCATE TABLE u")).hasMessageContaining("external");
    run("ALTER TABLE u PARTITION (p = 2) RENAME TO PARTITION (p = 4)");
    run("ALTER TABLE u DROP PARTITION (p = 3)");
    assertThat(run("FROM u")).containsExactly("1|1", "7|4");
    run("DROP TABLE u");
    assertThat(Site.tables(session, database)).isEmpty();
    assertThat(stored()).isEqualTo(stored);
  }

  @Test
  void aTableIsReplacedByAPartOfItself() throws Exception {
    run("CREATE TABLE t USING parquet AS SELECT id AS n FROM range(5)");
    write("CREATE OR REPLACE TABLE t USING parquet AS SELECT n FROM t WHERE n < 3", "0", "1", "2");
    write("CREATE OR REPLACE TABLE t STORED AS TEXTFILE AS SELECT n FROM t WHERE n < 2", "0", "1");
    write("CREATE OR REPLACE TABLE t PARTITIONED BY (p) AS SELECT n, 7 AS p FROM t", "0|7", "1|7");
  }

  @Test
  void aWriteThatFailsChangesNothing() throws Exception {
    run("CREATE TABLE t AS SELECT 1L AS n");
    for (String write : List.of("INSERT OVERWRITE t", "CREATE OR REPLACE TABLE t AS")) {
      assertThatThrownBy(() -> run(write + " SELECT 1 DIV (n - 1) AS n FROM t"))
          .hasMessageContaining("DIVIDE_BY_ZERO");
    }
    assertHolds("the failed writes", List.of("1"));
  }

  @Test
  void loadMovesAFileOrCopiesALocalOne() throws Exception {
    Path file = Files.writeString(site.folder().resolve("rows.txt"), "7\n");
    run("CREATE TABLE t STORED AS TEXTFILE AS SELECT 1 AS n");
    write("LOAD DATA LOCAL INPATH '" + file + "' INTO TABLE t", "1", "7");
    write("LOAD DATA INPATH '" + file + "' OVERWRITE INTO TABLE t", "7");
    assertThat(file).doesNotExist();
  }

  @Test
  void aDirectoryIsOverwrittenAndEachInsertOfSeveralLands() throws Exception {
    for (int n = 1; n <= 2; n++) {
      run("INSERT OVERWRITE DIRECTORY '%s/d' USING parquet SELECT %d AS n".formatted(outside(), n));
    }
    run("CREATE TABLE t AS SELECT 3 AS n");
    run("CREATE TABLE u AS SELECT 4 AS n");
    run("FROM VALUES (5) v(n) INSERT OVERWRITE t SELECT n INSERT INTO u SELECT n + 1");
    assertThat(run("FROM t UNION ALL FROM u")).containsExactly("4", "5", "6");
    assertThat(stored())
        .containsExactlyInAnyOrder(
            row(outside().resolve("d"), "2"),
            row(folder, "5"),
            row(inside().resolve("u"), "4"),
            row(inside().resolve("u"), "6"));
  }

  @Test
  void anotherTablesFilesAreNeitherReplacedNorMovedNorDropped() throws Exception {
    run("CREATE TABLE t AS SELECT 1 AS n");
    run("CREATE TABLE nested LOCATION '%s/archive' AS SELECT 2 AS n".formatted(folder));
    run("INSERT OVERWRITE t VALUES (3)");
    run("ALTER TABLE t RENAME TO t_old");
    run("CREATE TABLE t (n INT)");
    run("INSERT INTO t VALUES (4)");
    assertThat(run("FROM t_old")).containsExactly("3");
    run("TRUNCATE TABLE t_old");
    run("DROP TABLE t_old");
    assertThat(run("FROM t UNION ALL FROM nested")).containsExactly("2", "4");
    assertThat(stored())
        .containsExactlyInAnyOrder(
            row(folder.resolve("archive"), "2"), row(inside().resolve("t-2"), "4"));
  }

  @Test
  void aFolderStaysWhileAnyPartitionHasIt() throws Exception {
    run("CREATE TABLE staged AS SELECT 1 AS n");
    run("CREATE TABLE t PARTITIONED BY (p) AS SELECT 2 AS n, 'a' AS p");
    run("ALTER TABLE t ADD PARTITION (p = 'latest') LOCATION '%s/p=a'".formatted(folder));
    run("ALTER TABLE t DROP PARTITION (p = 'latest')");
    run("ALTER TABLE t ADD PARTITION (p = 'b') LOCATION '%s/staged'".formatted(inside()));
    run("DROP TABLE staged");
    assertThat(run("FROM t")).containsExactly("1|b", "2|a");

    run("ALTER TABLE t ADD PARTITION (p = 'c') LOCATION '%s/p=a/late=1'".formatted(folder));
    run("INSERT INTO t VALUES (3, 'c')");
    run("TRUNCATE TABLE t PARTITION (p = 'a')");
    run("ALTER TABLE t DROP PARTITION (p = 'a')");
    assertThat(run("FROM t")).containsExactly("1|b", "3|c");
  }

  @Test
  void aPurgedPartitionLeavesAnotherTablesFiles() throws Exception {
    run(
        "CREATE TABLE t PARTITIONED BY (p) LOCATION '%s/t' TBLPROPERTIES ('external.table.purge' = 'true') AS SELECT 1 AS n, 2 AS p"
            .formatted(outside()));
    run("CREATE TABLE e LOCATION '%s/t/p=2/e' AS SELECT 3 AS n".formatted(outside()));
    run("ALTER TABLE t DROP PARTITION (p = 2)");
    assertThat(run("FROM e")).containsExactly("3");
  }

  @Test
  void aVanishedFolderIsAnErrorUntilItsLossIsAccepted() throws Exception {
    run("CREATE TABLE t PARTITIONED BY (p) AS SELECT 1 AS n, 2 AS p");
    Project.delete(folder);
    for (String sql : List.of("FROM t", "INSERT INTO t VALUES (3, 4)")) {
      assertThatThrownBy(() -> run(sql)).hasMessageContaining("has vanished");
    }
    run("REFRESH TABLE t");
    assertThat(run("FROM t")).isEmpty();
    assertThat(run("SHOW TBLPROPERTIES t")).noneMatch(row -> row.contains("pintail"));
    run("INSERT INTO t VALUES (3, 4)");
    Project.delete(folder);
    assertThatThrownBy(() -> run("FROM t")).hasMessageContaining("has vanished");
  }

  @Test
  void aDroppedDatabaseTakesOnlyItsManagedTables() throws Exception {
    Map<String, Path> external =
        Map.of("2", outside().resolve("far"), "3", inside().resolve("near"));
    run("CREATE TABLE t AS SELECT 1 AS n");
    List<String> kept = new ArrayList<>();
    for (String n : external.keySet()) {
      run("CREATE TABLE e%s LOCATION '%s' AS SELECT %s AS n".formatted(n, external.get(n), n));
      kept.add(row(external.get(n), n));
    }
    run("USE default");
    run("DROP DATABASE " + database + " CASCADE");
    assertThat(stored()).containsExactlyInAnyOrderElementsOf(kept);
  }

  private List<String> run(String sql) throws SQLException {
    return Site.run(session, sql);
  }

  private void write(String sql, String... rows) throws SQLException, IOException {
    run(sql);
    assertHolds(sql, List.of(rows));
  }

  /** The table has these rows, each stored once in its partition's folder, and no other is kept. */
  private void assertHolds(String step, List<String> rows) throws SQLException, IOException {
    assertThat(run("FROM " + table)).as("the rows: %s", step).isEqualTo(rows);
    boolean partitioned = Site.tree(folder).stream().anyMatch(name -> name.startsWith("p="));
    assertThat(stored())
        .as("the files: %s", step)
        .containsExactlyInAnyOrderElementsOf(
            rows.stream()
                .map(row -> row.split("\\|", -1))
                .map(row -> row(partitioned ? folder.resolve("p=" + row[1]) : folder, row[0]))
                .toList());
  }

  /** The first value of each row in each of the test's files, read without the server. */
  private List<String> stored() throws SQLException, IOException {
    List<String> stored = new ArrayList<>();
    for (Path file : dataFiles()) {
      List<String> values =
          file.toString().endsWith(".parquet")
              ? Site.run(duckDb, "SELECT n FROM read_parquet('" + file + "')")
              : Files.readAllLines(file);
      values.forEach(value -> stored.add(row(file.getParent(), value)));
    }
    return stored.stream().sorted().toList();
  }

  private String row(Path parent, String value) {
    return site.disk().relativize(parent) + ": " + value;
  }

  private List<Path> dataFiles() throws IOException {
    List<Path> files = new ArrayList<>();
    for (Path top : Stream.of(inside(), outside()).filter(Files::exists).toList()) {
      Site.tree(top).stream().map(top::resolve).filter(Files::isRegularFile).forEach(files::add);
    }
    return files;
  }

  private Path inside() {
    return site.warehouse().resolve(database + ".db");
  }

  private Path outside() {
    return site.disk().resolve(database);
  }
}
