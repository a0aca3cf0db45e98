package dev.pintail.engine.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.Client;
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

  private String external(String folder, String format, String query) {
    return Tables.create(
        client, "%s LOCATION '%s' %s".formatted(format, Tables.folder(folder), query));
  }
}
