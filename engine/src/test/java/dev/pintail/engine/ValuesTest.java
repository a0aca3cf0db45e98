package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Values read as the Spark Thrift Server sends them. */
class ValuesTest {
  private final Client client = new Client();

  @AfterEach
  void disconnect() {
    client.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '~',
      textBlock =
          """
          0.1F                                         # FLOAT               # 0.1
          1.500                                        # DECIMAL             # 1.500
          -0.05                                        # DECIMAL             # -0.05
          CAST(0 AS DECIMAL(38,10))                    # DECIMAL             # 0.0000000000
          DATE'0001-02-03'                             # DATE                # 0001-02-03
          DATE'+10000-01-01'                           # DATE                # +10000-01-01
          TIMESTAMP'2024-01-02 03:04:05.120'           # TIMESTAMP           # 2024-01-02 03:04:05.12
          TIMESTAMP_NTZ'2024-01-02 03:04:05'           # TIMESTAMP_NTZ       # 2024-01-02 03:04:05
          INTERVAL '1-2' YEAR TO MONTH                 # INTERVAL_YEAR_MONTH # 1-2
          INTERVAL '1 02:03:04.5' DAY TO SECOND        # INTERVAL_DAY_TIME   # 1 02:03:04.500000000
          make_interval(0, 1, 0, 2)                    # CALENDAR_INTERVAL   # 1 months 2 days
          NULL                                         # VOID                # NULL
          'a' COLLATE UTF8_LCASE                       # STRING              # a
          CAST(X'61ff' AS STRING)                      # STRING              # a\ufffd
          array('a"b', NULL)                           # ARRAY               # ["a"b",null]
          array(X'6162')                               # ARRAY               # [ab]
          map(2, 'b', 10, 'a')                         # MAP                 # {10:"a",2:"b"}
          named_struct('a', DATE'2024-01-02', 'c', NULL) # STRUCT            # {"a":2024-01-02,"c":null}
          parse_json('{"a":1}')                        # VARIANT             # {"a":1}
          """)
  void formats(String expression, SqlType.Kind kind, String text) {
    for (String engine : new String[] {"auto", "spark"}) {
      Client.Answer answer = client.on(engine, "SELECT " + expression + " FROM range(1)");
      assertThat(answer.rows()).as(engine).containsExactly(text);
      assertThat(answer.columns().get(0).type().kind()).isEqualTo(kind);
    }
  }

  @Test
  void complexValuesCanBeValidJson() {
    client.run("SET spark.pintail.complexTypesAsJson = true");
    assertThat(
            client.rows(
                "SELECT array('a\"b\\n'), map(1, array(DATE'2024-01-02')), named_struct('x\"', double('NaN'), 'y', 1.50)"))
        .containsExactly("[\"a\\\"b\\n\"]|{\"1\":[\"2024-01-02\"]}|{\"x\\\"\":\"NaN\",\"y\":1.50}");
  }
}
