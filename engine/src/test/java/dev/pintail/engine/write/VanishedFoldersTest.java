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

/** A table whose folder has vanished is an error, not an empty table. */
class VanishedFoldersTest {
  private final Client client = new Client().run("SET spark.pintail.recheckInterval = 0");

  @AfterEach
  void close() {
    client.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "USING parquet",
        "USING parquet PARTITIONED BY (p)",
        "STORED AS TEXTFILE",
        "USING json LOCATION '%s'"
      })
  void itIsRefusedUntilItIsBack(String format) throws IOException {
    String t = Tables.newName();
    client.run(
        "CREATE TABLE %s %s AS SELECT 1 AS n, 2 AS p"
            .formatted(t, format.formatted(Tables.folder(t))));
    assertThat(client.rows("SELECT count(*) FROM " + t)).containsExactly("1");
    Path aside = Files.move(Tables.folder(t), Tables.folder(t + " aside"));
    for (String sql :
        List.of(
            "SELECT count(*) FROM %s",
            "INSERT INTO %s VALUES (3, 4)",
            "INSERT OVERWRITE %s VALUES (3, 4)",
            "CREATE OR REPLACE TABLE %s AS SELECT 5",
            "ALTER TABLE %s RENAME TO %<s_new",
            "CREATE TABLE %s_copy AS SELECT * FROM %<s")) {
      assertThat(client.error(sql.formatted(t)))
          .hasMessageContainingAll("has vanished", "REFRESH TABLE default." + t);
    }
    assertThat(Tables.folder(t)).doesNotExist();
    assertThat(client.error("SELECT * FROM " + t).condition()).isEqualTo("PINTAIL_FOLDER_VANISHED");
    Files.move(aside, Tables.folder(t));
    client.run("SET spark.pintail.recheckInterval = 1h");
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("1|2");
  }

  @Test
  void refreshAcceptsTheLossOnce() throws IOException {
    String t = Tables.create(client, "USING parquet AS SELECT 1 AS n");
    Files.move(Tables.folder(t), Tables.folder(t + " lost"));
    client.run("REFRESH TABLE " + t);
    try (Client other = new Client()) {
      assertThat(other.rows("SELECT * FROM " + t)).isEmpty();
    }
    assertThat(Tables.folder(t)).doesNotExist();
    assertThat(client.rows("SHOW TBLPROPERTIES " + t)).isEmpty();

    client.run("INSERT INTO " + t + " VALUES (2)");
    Files.move(Tables.folder(t), Tables.folder(t + " lost again"));
    assertThat(client.error("SELECT * FROM " + t)).hasMessageContaining("has vanished");
    client.run("DROP TABLE " + t);
  }

  @Test
  void aLocationMayComeLater() throws IOException {
    String t = Tables.newName();
    client.run("CREATE TABLE %s (n INT) USING json LOCATION '%s'".formatted(t, Tables.folder(t)));
    assertThat(client.rows("SELECT * FROM " + t)).isEmpty();
    Files.writeString(Files.createDirectories(Tables.folder(t)).resolve("a.json"), "{\"n\": 7}");
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("7");
    Files.move(Tables.folder(t), Tables.folder(t + " aside"));
    assertThat(client.error("SELECT * FROM " + t)).hasMessageContaining("has vanished");

    client.run("ALTER TABLE %s SET LOCATION '%s'".formatted(t, Tables.folder(t + " next")));
    assertThat(client.rows("SELECT * FROM " + t)).isEmpty();
  }

  @Test
  void aTemporaryViewOfAPathIsNotEmptyEither() throws IOException {
    String t = Tables.create(client, "USING parquet AS SELECT 1 AS n");
    client.run("CREATE TEMPORARY VIEW v USING parquet OPTIONS (path '" + Tables.folder(t) + "')");
    Files.move(Tables.folder(t), Tables.folder(t + " aside"));
    assertThat(client.error("SELECT * FROM v")).hasMessageContaining("PATH_NOT_FOUND");
    client.run("DROP VIEW v");
  }

  @Test
  void aCachedTableHasItsRowsWhenItsFolderIsBack() throws IOException {
    String t = Tables.create(client, "USING parquet AS SELECT 1 AS n");
    client.run("CACHE TABLE " + t);
    Path aside = Files.move(Tables.folder(t), Tables.folder(t + " aside"));
    assertThat(client.error("SELECT * FROM " + t)).hasMessageContaining("has vanished");
    Files.move(aside, Tables.folder(t));
    client.run("SET spark.pintail.recheckInterval = 1h");
    assertThat(client.rows("SELECT * FROM " + t)).containsExactly("1");
    client.run("UNCACHE TABLE " + t);
  }

  @Test
  void anOverwriteKeepsAPartitionWhoseDiskIsAway() throws IOException {
    String t = Tables.create(client, "USING parquet PARTITIONED BY (p) AS SELECT 1 AS n, 2 AS p");
    Path disk = Tables.folder(t + " disk");
    client.run(
        "ALTER TABLE %s ADD PARTITION (p = 3) LOCATION '%s/cold'".formatted(t, disk),
        "INSERT INTO " + t + " VALUES (4, 3)");
    Path aside = Files.move(disk, Tables.folder(t + " aside"));
    assertThat(client.error("INSERT OVERWRITE %s SELECT * FROM %<s".formatted(t)))
        .hasMessageContaining("partition {p=3} has vanished");
    Files.move(aside, disk);
    assertThat(Tables.sorted(client, t)).containsExactly("1|2", "4|3");
  }

  @Test
  void aBareMountPointKeepsItsPartitions() throws IOException {
    String t = Tables.create(client, "USING parquet PARTITIONED BY (p) AS SELECT 1 AS n, 2 AS p");
    Files.move(Tables.folder(t), Tables.folder(t + " aside"));
    Files.createFile(Files.createDirectory(Tables.folder(t)).resolve(".gitkeep"));
    for (String sql :
        List.of(
            "SELECT * FROM %s",
            "TRUNCATE TABLE %s",
            "MSCK REPAIR TABLE %s SYNC PARTITIONS",
            "ALTER TABLE %s ADD PARTITION (p = 3)",
            "ALTER TABLE %s PARTITION (p = 2) RENAME TO PARTITION (p = 3)")) {
      assertThat(client.error(sql.formatted(t))).hasMessageContaining("has vanished");
    }
    assertThat(client.rows("SHOW PARTITIONS " + t)).containsExactly("p=2");
    assertThat(Tables.everything(t)).containsExactly(".gitkeep");
  }
}
