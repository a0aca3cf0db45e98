package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Every query of {@code native-queries.sql} runs on DuckDB and gives Spark's answer. */
class NativeQueriesTest {
  @TestFactory
  Stream<DynamicTest> runsNativelyAndMatchesSpark() throws IOException {
    Client client = EdgeTables.connect();
    try (InputStream file = getClass().getResourceAsStream("/native-queries.sql")) {
      return new String(file.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("--"))
          .map(sql -> DynamicTest.dynamicTest(sql, () -> client.nativeRows(sql)))
          .onClose(client::close);
    }
  }
}
