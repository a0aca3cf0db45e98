package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Whatever DuckDB answers, Spark must answer alike. Choose a longer run with {@code
 * -Ddifferential.queries} and {@code -Ddifferential.seed}.
 */
class DifferentialTest {
  private static final int QUERIES = Integer.getInteger("differential.queries", 200);
  private static final long SEED = Long.getLong("differential.seed", 1);

  @Test
  @Timeout(value = 1, unit = TimeUnit.DAYS)
  void randomQueriesGiveSparksAnswer() {
    RandomQueries queries = new RandomQueries(SEED);
    List<String> differences = new ArrayList<>();
    int compared = 0;
    try (Client client = EdgeTables.connect()) {
      client.run("SET spark.sql.adaptive.enabled = false", "SET spark.sql.shuffle.partitions = 1");
      for (int i = 0; i < QUERIES; i++) {
        String settings = "ansi.enabled = " + (i % 3 > 0);
        String zone = "session.timeZone = " + (i % 2 == 0 ? "UTC" : "America/New_York");
        client.run("SET spark.sql." + settings, "SET spark.sql." + zone);
        String sql = queries.next();
        Outcome actual = Outcome.of(client, "native", sql);
        if (actual.ranNatively()) {
          compared++;
          Outcome.of(client, "spark", sql)
              .differenceFrom(actual)
              .ifPresent(
                  difference ->
                      differences.add(
                          String.join("\n  ", sql, settings + ", " + zone, difference)));
        }
      }
    }
    assertThat(differences).withFailMessage(() -> String.join("\n", differences)).isEmpty();
    assertThat(compared).as("queries that DuckDB ran").isGreaterThan(QUERIES * 2 / 3);
  }
}
