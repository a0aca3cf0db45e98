package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MonitorTest {
  @Test
  void onlyCachedNamesThatAreInACatalogAreShared() {
    try (Client client = new Client()) {
      client.run(
          "CREATE TABLE watched_table USING parquet AS SELECT 1 id",
          "CREATE VIEW watched_view AS SELECT id + 1 id FROM watched_table",
          "CREATE TEMPORARY VIEW watched_temporary AS SELECT id + 2 id FROM watched_table",
          "CACHE TABLE watched_query AS SELECT id + 3 id FROM watched_table",
          "CACHE TABLE watched_temporary",
          "CACHE TABLE watched_view",
          "CACHE TABLE watched_table");
      try {
        assertThat(TestEngine.ENGINE.monitor().cachedTables())
            .filteredOn(table -> table.name().contains("watched_"))
            .map(table -> table.name().replaceFirst(".*watched_", "") + " " + table.shared())
            .containsExactlyInAnyOrder("table true", "view true", "temporary false", "query false");
      } finally {
        client.run("DROP VIEW watched_view", "DROP TABLE watched_table");
      }
    }
  }
}
