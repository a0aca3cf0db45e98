package dev.pintail.engine.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.Client;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A write takes only what is its own table's, where tables lie in one another's folders. */
class SharedFoldersTest {
  private final Client client = new Client();

  @AfterEach
  void close() {
    client.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"_archive", "inner", "a/_b/c"})
  void aTableInsideAnotherKeepsItsRows(String inside) {
    String t = Tables.create(client, "USING parquet AS SELECT 1 AS n");
    String e = external(t + "/" + inside, "USING parquet", "AS SELECT 2 AS n");
    for (String write :
        List.of(
            "INSERT OVERWRITE " + t + " VALUES (3)",
            "TRUNCATE TABLE " + t,
            "CREATE OR REPLACE TABLE " + t + " USING orc AS SELECT 4 AS n",
            "INSERT OVERWRITE DIRECTORY '" + Tables.folder(t) + "' USING orc SELECT 5 AS n",
            "DROP TABLE " + t)) {
      client.run(write, "REFRESH TABLE " + e);
      assertThat(client.rows("SELECT * FROM " + e)).as(write).containsExactly("2");
    }
  }

  @Test
  void aNameIsFreeAgainThoughItsFolderStays() {
    String t = Tables.create(client, "USING parquet AS SELECT 1 AS n");
    String e = external(t, "USING parquet", "");
    client.run(
        "ALTER TABLE %s RENAME TO %<s_old".formatted(t),
        "CREATE TABLE %s (n INT) USING parquet".formatted(t),
        "INSERT INTO %s VALUES (2)".formatted(t));
    assertThat(client.rows("SELECT * FROM " + t + "_old")).containsExactly("1");
    assertThat(client.rows("SELECT * FROM " + e)).containsExactly("1");
    client.run("TRUNCATE TABLE " + t + "_old");
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("2");

    // The way in which dbt replaces a table.
    client.run(
        "CREATE TABLE %s_next USING parquet AS SELECT 3 AS n".formatted(t),
        "ALTER TABLE %s RENAME TO %<s_backup".formatted(t),
        "ALTER TABLE %s_next RENAME TO %<s".formatted(t),
        "DROP TABLE %s_backup".formatted(t),
        "CREATE OR REPLACE TABLE %s AS SELECT n + 1 AS n FROM %<s".formatted(t));
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("4");
    assertThat(Tables.files(t + "-2")).hasSize(1);
    assertThat(client.rows("SELECT * FROM " + e)).isEmpty();
  }

  @Test
  void aRenamedPartitionKeepsTheFolderOfItsOldValue() {
    String e = external(Tables.newName(), "USING parquet PARTITIONED BY (p)", "AS SELECT 1 n, 1 p");
    client.run("ALTER TABLE " + e + " PARTITION (p = 1) RENAME TO PARTITION (p = 2)");
    for (String write : List.of("INTO", "OVERWRITE")) {
      assertThat(client.error("INSERT %s %s PARTITION (p = 1) VALUES (7)".formatted(write, e)))
          .hasMessageContaining("holds the rows of the partition {p=2}");
    }
    assertThat(client.rows("SELECT * FROM " + e)).containsExactly("1|2");
    client.run("INSERT OVERWRITE " + e + " VALUES (8, 1)");
    assertThat(client.rows("SELECT * FROM " + e)).containsExactly("8|1");
  }

  @Test
  void whatATableDoesNotReadIsNotReplaced() throws IOException {
    String folder = Tables.newName();
    String t = external(folder, "(n INT) USING csv OPTIONS (pathGlobFilter '*.csv')", "");
    List<String> others = List.of("_README", "backup/old.csv", "theirs.json");
    for (String file : others) {
      write(folder + "/" + file, "1");
    }
    write(folder + "/own.csv", "2");
    client.run("INSERT OVERWRITE " + t + " VALUES (3)");
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("3");
    assertThat(Tables.files(folder)).containsAll(others).doesNotContain("own.csv");
  }

  @Test
  void anExportAndAMergeLeaveOtherTablesFiles() throws IOException {
    String t = Tables.create(client, "(n INT, p INT) USING csv PARTITIONED BY (p)");
    Path partition = write(t + " export/x/p=1/a.csv", "1\n").getParent();
    write(t + " export/x/p=1/b.csv", "2\n");
    write(t + " export/x/p=1/c.csv", "3\n");
    String e = external(t + " export/x/p=1/a.csv", "(n INT) USING csv", "");
    client.run(
        "ALTER TABLE %s ADD PARTITION (p = 1) LOCATION '%s'".formatted(t, partition),
        "INSERT OVERWRITE DIRECTORY '%s' USING csv SELECT 9"
            .formatted(Tables.folder(t + " export")),
        "OPTIMIZE " + t);
    assertThat(Tables.sorted(client, t)).containsExactly("1|1", "2|1", "3|1");
    assertThat(client.rows("SELECT * FROM " + e)).containsExactly("1");
    assertThat(partition.resolve("b.csv")).doesNotExist();
  }

  @Test
  void aLoadGivesReadableRowsOrChangesNothing() throws IOException {
    String t = Tables.create(client, "STORED AS TEXTFILE AS SELECT 'old' AS s");
    Path real = write(t + " in/store/f.txt", "new");
    Path in = Tables.folder(t + " in");
    write(t + " in/_export.txt", "hidden");
    write(t + " in/timed/log-10:30.txt", "colon");
    Files.createSymbolicLink(
        Files.createDirectories(in.resolve("linked/sub")).resolve(".old"), real.getParent());
    external(t + " in/nest/e", "USING parquet", "AS SELECT 1 AS n");
    String load = "LOAD DATA INPATH '" + in + "/%s' OVERWRITE INTO TABLE " + t;
    for (String source : List.of("_export.txt", "timed", "linked", "nest")) {
      assertThat(client.error(load.formatted(source))).hasMessageContaining("Cannot load");
    }
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("old");

    Path link = Files.createSymbolicLink(in.resolve("f.txt"), Path.of("store/f.txt"));
    client.run(load.formatted("f.txt"));
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("new");
    assertThat(link).doesNotExist();
    assertThat(real).exists();
  }

  private static Path write(String file, String text) throws IOException {
    Files.createDirectories(Tables.folder(file).getParent());
    return Files.writeString(Tables.folder(file), text);
  }

  private String external(String folder, String format, String query) {
    return Tables.create(
        client, "%s LOCATION '%s' %s".formatted(format, Tables.folder(folder), query));
  }
}
