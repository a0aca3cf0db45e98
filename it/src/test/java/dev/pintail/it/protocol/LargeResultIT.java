package dev.pintail.it.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A result of 4 GB passes through a server with default settings, whose heap is 1 GB. */
@EnabledIfSystemProperty(named = "long", matches = "true")
class LargeResultIT {
  private static final long ROWS = 20_000_000;
  private static final long MOST_PROCESS_BYTES = 2_500_000_000L;

  @ParameterizedTest
  @CsvSource({"native, ''", "spark, ''", "native, ORDER BY 2 DESC"})
  void streamsAndRewinds(String engine, String order) throws Exception {
    try (ServerProcess server = ServerProcess.builder().start();
        Connection connection = server.connect();
        Statement statement =
            connection.createStatement(
                ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)) {
      statement.execute("SET spark.pintail.engine = " + engine);
      statement.setFetchSize(10_000);
      // One partition, which Spark alone would hold in memory.
      ResultSet rows =
          statement.executeQuery(
              "SELECT repeat('x', 200), id FROM range(0, %d, 1, 1) %s".formatted(ROWS, order));
      long first = order.isEmpty() ? 0 : ROWS - 1;
      long count = 0;
      while (rows.next()) {
        if (rows.getLong(2) != Math.abs(first - count) || rows.getString(1).length() != 200) {
          throw new AssertionError("Row " + count + " has the id " + rows.getLong(2));
        }
        count++;
      }
      assertThat(count).isEqualTo(ROWS);

      rows.beforeFirst();
      assertThat(rows.next()).isTrue();
      assertThat(rows.getLong(2)).isEqualTo(first);
      long peak = peakBytes(server);
      System.out.printf("Peak resident memory (%s %s): %d MB%n", engine, order, peak / 1_000_000);
      assertThat(peak).isLessThan(MOST_PROCESS_BYTES);
    }
  }

  private static long peakBytes(ServerProcess server) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + server.pid() + "/status")).stream()
        .filter(line -> line.startsWith("VmHWM:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024)
        .findFirst()
        .orElseThrow();
  }
}
