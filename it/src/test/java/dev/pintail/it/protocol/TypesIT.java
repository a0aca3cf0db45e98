package dev.pintail.it.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.hive.service.rpc.thrift.TColumn;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TPrimitiveTypeEntry;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TTypeQualifierValue;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every Spark type on the wire, in every protocol version. */
@HangGuard
class TypesIT {
  /**
   * An expression, its type, and its value as Spark's own server sends it. That server fails on the
   * variant, and puts quotes around the collated string.
   */
  private static final List<List<String>> CASES =
      """
      true | BOOLEAN | true
      -128Y | TINYINT | -128
      32767S | SMALLINT | 32767
      -2147483648 | INT | -2147483648
      9223372036854775807L | BIGINT | 9223372036854775807
      0.1F | FLOAT | 0.1
      -1.5E300D | DOUBLE | -1.5E300
      double('NaN') | DOUBLE | NaN
      CAST(1.5 AS DECIMAL(20,3)) | DECIMAL | 1.500
      CAST(0.00000001 AS DECIMAL(38,10)) | DECIMAL | 0.0000000100
      'Zoë 😀' | STRING | Zoë 😀
      CAST('ab' AS VARCHAR(10)) | STRING | ab
      X'4142' | BINARY | AB
      DATE'2024-01-02' | DATE | 2024-01-02
      DATE'0001-01-01' | DATE | 0001-01-01
      TIMESTAMP'2024-01-02 03:04:05.120' | TIMESTAMP | 2024-01-02 03:04:05.12
      TIMESTAMP_NTZ'2024-01-02 03:04:05' | TIMESTAMP | 2024-01-02 03:04:05
      INTERVAL '1-2' YEAR TO MONTH | INTERVAL_YEAR_MONTH | 1-2
      INTERVAL '1 02:03:04.5' DAY TO SECOND | INTERVAL_DAY_TIME | 1 02:03:04.500000000
      DATE'2024-01-01' - DATE'2024-01-03' | INTERVAL_DAY_TIME | -2 00:00:00.000000000
      make_interval(1, 2, 0, 3) | STRING | 1 years 2 months 3 days
      array(1, NULL) | ARRAY | [1,null]
      array('a"b', 'c') | ARRAY | ["a"b","c"]
      map(2, 'b', 10, 'a') | MAP | {10:"a",2:"b"}
      named_struct('a', 1, 'b', 'x', 'c', NULL) | STRUCT | {"a":1,"b":"x","c":null}
      NULL | NULL | null
      parse_json('{"a":1}') | STRING | {"a":1}
      'a' COLLATE UTF8_LCASE | STRING | a
      """
          .lines()
          .map(line -> List.of(line.split(" \\| ", -1)))
          .toList();

  /** A row of values, and a row of NULLs of the same types. */
  private static final String QUERY =
      CASES.stream()
          .map(each -> "if(id = 0, " + each.get(0) + ", NULL)")
          .collect(Collectors.joining(", ", "SELECT ", " FROM range(0, 2, 1, 1)"));

  @ParameterizedTest
  @EnumSource
  void everyVersionGetsEveryType(TProtocolVersion version) throws Exception {
    try (RawSession session = new RawSession(Wire.SASL, version, Map.of())) {
      TOperationHandle operation = session.execute(QUERY);
      List<TPrimitiveTypeEntry> types = session.types(operation);
      List<List<Object>> rows = session.next(operation);
      boolean knowsIntervals =
          version.compareTo(TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V8) >= 0;

      assertThat(session.version).isEqualTo(version);
      assertThat(rows).hasSize(2);
      SoftAssertions softly = new SoftAssertions();
      for (int i = 0; i < CASES.size(); i++) {
        List<String> expected = CASES.get(i);
        String type =
            expected.get(1).startsWith("INTERVAL") && !knowsIntervals ? "STRING" : expected.get(1);
        softly
            .assertThat(types.get(i).getType().name())
            .as(expected.get(0))
            .isEqualTo(type + "_TYPE");
        softly
            .assertThat(textOf(rows.get(0).get(i)))
            .as(expected.get(0))
            .isEqualTo(expected.get(2));
      }
      softly.assertAll();
      assertThat(rows.get(1)).containsOnlyNulls();
      assertThat(session.next(operation)).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SASL", "HTTP"})
  void jdbcReadsEveryType(Wire wire) throws Exception {
    try (var connection = wire.connect();
        var statement = connection.createStatement();
        var rows = statement.executeQuery(QUERY)) {
      assertThat(rows.next()).isTrue();
      List<String> values = new ArrayList<>();
      for (int column = 1; column <= CASES.size(); column++) {
        Object value = rows.getObject(column);
        values.add(
            value instanceof BigDecimal decimal
                ? decimal.toPlainString()
                : textOf(value).replaceFirst("\\.0$", ""));
      }

      assertThat(values).isEqualTo(CASES.stream().map(each -> each.get(2)).toList());
    }
  }

  @Test
  void theLastBatchHasEveryColumnTypedAndEmpty() throws Exception {
    try (RawSession session = new RawSession(Wire.NOSASL)) {
      TOperationHandle operation = session.execute("SELECT 1.5 a, X'00FF' b, 1L c");
      assertThat(session.types(operation).get(0).getTypeQualifiers().getQualifiers())
          .isEqualTo(
              Map.of(
                  "precision",
                  TTypeQualifierValue.i32Value(2),
                  "scale",
                  TTypeQualifierValue.i32Value(1)));
      assertThat(session.next(operation).get(0).get(1)).isEqualTo(new byte[] {0, -1});

      List<TColumn> last = session.fetch(operation, TFetchOrientation.FETCH_NEXT, 10).getColumns();
      assertThat(last.get(0).getStringVal().getValues()).isEmpty();
      assertThat(last.get(1).getBinaryVal().getValues()).isEmpty();
      assertThat(last.get(2).getI64Val().getValues()).isEmpty();
    }
  }

  private static String textOf(Object value) {
    return value instanceof byte[] bytes
        ? new String(bytes, StandardCharsets.UTF_8)
        : String.valueOf(value);
  }
}
