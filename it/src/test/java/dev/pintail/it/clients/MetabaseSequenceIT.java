package dev.pintail.it.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The calls of Metabase's Spark SQL driver, with their output read by its rules. It is not run. */
@ClientTest
class MetabaseSequenceIT {
  @ParameterizedTest
  @EnumSource(names = {"BINARY", "HTTP"})
  void synchronisesADatabase(Route route) throws SQLException {
    try (Connection connection = connect(route)) {
      assertThat(ask(connection, "SELECT 1").lines()).containsExactly("1");
      assertThat(ask(connection, "show tables").lines("namespace", "tableName"))
          .containsExactly("shop|every_type", "shop|large_orders", "shop|orders");
      assertThat(fields(connection, "every_type"))
          .isEqualTo(Shop.COLUMNS.stream().map(c -> c.name() + "|" + c.type()).toList());
      // Spark repeats a partition column under a heading.
      assertThat(fields(connection, "orders"))
          .containsExactly(
              "id|bigint",
              "customer|string",
              "total|decimal(8,2)",
              "placed|timestamp",
              "year|int",
              "year|int");
      assertThat(
              catchThrowableOfType(SQLException.class, () -> fields(connection, "nope"))
                  .getSQLState())
          .isEqualTo("42P01");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"BINARY", "HTTP"})
  void asksAQuestion(Route route) throws SQLException {
    String question =
        """
        -- Metabase:: userID: 1 queryType: MBQL
        SELECT TRUNC(CAST(`t1`.`placed` AS timestamp), 'MM') AS `placed`, SUM(`t1`.`total`) AS `sum`
        FROM `shop`.`orders` AS `t1`
        WHERE `t1`.`customer` = decode(unhex('%s'), 'utf-8')
        GROUP BY TRUNC(CAST(`t1`.`placed` AS timestamp), 'MM')
        ORDER BY `placed` ASC"""
            .formatted(HexFormat.of().formatHex("Zoë".getBytes(UTF_8)));
    try (Connection connection = connect(route)) {
      assertThat(ask(connection, question).lines("placed", "sum"))
          .containsExactly("2023-12-01|10.50", "2024-01-01|20.25");
    }
  }

  private static Connection connect(Route route) throws SQLException {
    Connection connection = HiveDriver.V2_3_10.connect(route.url("shop"));
    connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
    return connection;
  }

  /** A row counts unless its name or its type is blank or a heading. */
  private static List<String> fields(Connection connection, String table) throws SQLException {
    return ask(connection, "describe `shop`.`" + table + "`").all().stream()
        .filter(
            row ->
                Stream.of(row.get("col_name"), row.get("data_type"))
                    .noneMatch(text -> text == null || text.isBlank() || text.startsWith("#")))
        .map(row -> row.get("col_name") + "|" + row.get("data_type"))
        .toList();
  }

  private static Rows ask(Connection connection, String sql) throws SQLException {
    try (PreparedStatement statement =
        connection.prepareStatement(sql, ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_READ_ONLY)) {
      statement.setFetchDirection(ResultSet.FETCH_FORWARD);
      statement.setMaxRows(2000);
      return Rows.of(statement.executeQuery());
    }
  }
}
