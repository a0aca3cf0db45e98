package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries that DuckDB gets wrong, or crashes on, when they are translated word for word. */
class DuckDbShortcutsTest {
  private static Client client;

  @BeforeAll
  static void connect() throws IOException {
    client = EdgeTables.connect();
    for (String statement : new RandomPlans(0).setup()) {
      var unused = client.on("spark", statement);
    }
  }

  @AfterAll
  static void disconnect() {
    client.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id, EXISTS (SELECT 1 FROM split b WHERE a.k = b.k AND a.v <> b.v) FROM holes a",
        "SELECT id FROM holes a WHERE EXISTS (SELECT 1 FROM split b WHERE a.v > b.v AND a.k <> b.k)",
        "SELECT a.id, b.id FROM (SELECT min(id) id FROM banded GROUP BY k) a RIGHT JOIN parted b ON a.id BETWEEN b.k AND b.v",
        "SELECT a.id, b.id FROM (SELECT min(id) id FROM banded GROUP BY k) a FULL JOIN parted b ON a.id BETWEEN b.k AND b.v",
        "SELECT a.id FROM (SELECT * FROM heap ORDER BY v DESC, id LIMIT 40) a JOIN holes b USING (k)",
        "SELECT * FROM (SELECT * FROM heap ORDER BY v DESC, id LIMIT 7) ORDER BY k DESC, id LIMIT 2"
      })
  void theyGiveSparksRows(String sql) {
    assertThat(client.nativeRows(sql)).isNotEmpty();
  }

  @Test
  void extremesComeFromRowsRatherThanStatistics() {
    var unused =
        client.on(
            "spark",
            "CREATE TABLE bounded USING parquet AS SELECT double(id) x, float(id) f FROM range(0, 10, 1, 1)");

    assertThat(client.nativeRows("SELECT min(x), max(x), min(f), max(f) FROM bounded"))
        .containsExactly("0.0|9.0|0.0|9.0");
  }

  @Test
  void aDistinctCountMeetsTheErrorsOfAllItsColumns() {
    assertThat(client.error("SELECT count(DISTINCT id DIV v, int(NULL)) FROM split").condition())
        .isEqualTo("DIVIDE_BY_ZERO");
  }
}
