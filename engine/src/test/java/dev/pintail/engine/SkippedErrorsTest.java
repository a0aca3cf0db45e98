package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An expression fails also where the types or a file's statistics settle the test around it. */
class SkippedErrorsTest {
  private static Client client;

  @BeforeAll
  static void connect() {
    client =
        new Client()
            .run(
                "CREATE TABLE large_values USING parquet AS SELECT CAST(1000 AS DECIMAL(10,2)) m,"
                    + " int(id) v, int(-2147483647 - id + 1) least FROM range(1, 3, 1, 1)");
  }

  @AfterAll
  static void disconnect() {
    client.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          CAST(m AS DECIMAL(4,2)) > 0;                  NUMERIC_VALUE_OUT_OF_RANGE
          CAST(m AS DECIMAL(4,2)) IN (1, 2);            NUMERIC_VALUE_OUT_OF_RANGE
          CAST(v * 200 AS TINYINT) = 5;                 CAST_OVERFLOW
          v * 2147483647 IS NULL;                       ARITHMETIC_OVERFLOW
          v + 2147483647 IS NOT NULL;                   ARITHMETIC_OVERFLOW
          count(v * 2147483647);                        ARITHMETIC_OVERFLOW
          abs(least) IS NULL;                           ARITHMETIC_OVERFLOW
          -least >= 0;                                  ARITHMETIC_OVERFLOW
          """)
  void theErrorIsSparks(String value, String condition) {
    String query = "SELECT " + value + " FROM large_values";

    assertThat(client.rows("EXPLAIN ENGINE " + query).get(0)).startsWith("native|");
    assertThat(client.error(query).condition()).startsWith(condition);
  }
}
