package dev.pintail.engine.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.Client;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FreshnessTest {
  @AutoClose private final Client reader = new Client();
  @AutoClose private final Client writer = new Client();

  @ParameterizedTest
  @ValueSource(strings = {"USING parquet", "USING csv PARTITIONED BY (p)", "STORED AS TEXTFILE"})
  void everySessionSeesAWriteAtOnce(String format) {
    String t = Tables.create(writer, "(n INT, p INT) " + format);
    String view = Tables.newName();
    reader.run("SET spark.pintail.recheckInterval=1h");
    reader.run("CACHE TABLE " + view + " AS SELECT (SELECT sum(n) FROM " + t + ") AS total");
    String sums = "SELECT sum(n), (SELECT max(total) FROM " + view + ") FROM " + t;
    assertThat(reader.rows(sums)).containsExactly("NULL|NULL");
    writer.run("INSERT INTO " + t + " VALUES (1, 1)");
    assertThat(reader.rows(sums)).containsExactly("1|1");
    writer.run("CACHE TABLE " + t, "INSERT INTO " + t + " VALUES (2, 1)");
    assertThat(reader.rows(sums)).containsExactly("3|3");
    writer.run("INSERT OVERWRITE " + t + " VALUES (10, 1)");
    assertThat(reader.rows(sums)).containsExactly("10|10");
    writer.run("DROP TABLE " + t, "CREATE TABLE " + t + " AS SELECT 'new' AS s");
    assertThat(reader.rows("SELECT s FROM " + t)).containsExactly("new");
  }

  @Test
  void aViewOverATablesFolderSeesWritesToTheTable() {
    String t = Tables.create(writer, "AS SELECT 1 AS n");
    reader.run(
        "SET spark.pintail.recheckInterval=1h",
        "CREATE TEMP VIEW by_path USING parquet OPTIONS (path '" + Tables.folder(t) + "')");
    assertThat(Tables.sorted(reader, "by_path")).containsExactly("1");
    writer.run("INSERT OVERWRITE " + t + " VALUES (2)");
    assertThat(Tables.sorted(reader, "by_path")).containsExactly("2");
  }

  @Test
  void aTableOfManyFoldersIsListedAgainWithoutBeingLookedOver() throws IOException {
    String t = Tables.create(writer, "(n INT, p INT) USING csv PARTITIONED BY (p)");
    for (int p = 0; p < 1100; p++) {
      Files.createDirectories(Tables.folder(t).resolve("p=" + p));
    }
    writer.run("CLEAR CACHE", "ALTER TABLE " + t + " ADD PARTITION (p = 1)");
    reader.run("SET spark.pintail.recheckInterval=0");
    Files.writeString(Tables.folder(t).resolve("p=1/a.csv"), "1\n");
    assertThat(Tables.sorted(reader, t)).containsExactly("1|1");
    Files.writeString(Tables.folder(t).resolve("p=1/b.csv"), "2\n");
    assertThat(Tables.sorted(reader, t)).containsExactly("1|1", "2|1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void filesThatAnotherProgramChangesShowAfterTheInterval(boolean cached) throws IOException {
    String t = Tables.create(writer, "(n INT, p INT) USING csv PARTITIONED BY (p)");
    Path inside = Files.createDirectories(Tables.folder(t).resolve("p=1"));
    Path outside = Files.createDirectories(Tables.folder(t + "_elsewhere"));
    writer.run(
        "ALTER TABLE %s ADD PARTITION (p = 1) PARTITION (p = 2) LOCATION '%s'"
            .formatted(t, outside));
    reader.run(
        "SET spark.pintail.recheckInterval=0", cached ? "CACHE TABLE " + t : "SELECT * FROM " + t);

    Files.writeString(inside.resolve("a.csv"), "1\n");
    assertThat(Tables.sorted(reader, t)).containsExactly("1|1");
    Files.writeString(outside.resolve("b.csv"), "2\n");
    assertThat(Tables.sorted(reader, t)).containsExactly("1|1", "2|2");
    Files.writeString(inside.resolve("a.csv"), "30\n");
    assertThat(Tables.sorted(reader, t)).containsExactly("2|2", "30|1");
    Files.delete(inside.resolve("a.csv"));
    assertThat(Tables.sorted(reader, t)).containsExactly("2|2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "parquet"})
  void aTableOverAPatternSeesNewFiles(String format) {
    String t = Tables.create(writer, "USING " + format + " AS SELECT 1 AS n");
    String matching =
        Tables.create(
            writer, "(n INT) USING %s LOCATION '%s/part-*'".formatted(format, Tables.folder(t)));
    assertThat(Tables.sorted(reader, matching)).containsExactly("1");
    writer.run("INSERT INTO " + t + " VALUES (2)");
    assertThat(Tables.sorted(reader, matching)).containsExactly("1", "2");
  }
}
