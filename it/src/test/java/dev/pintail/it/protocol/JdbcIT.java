package dev.pintail.it.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.SharedServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.util.concurrent.FutureTask;
import org.apache.hive.jdbc.HiveStatement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Statements and sessions as Hive JDBC 4 sees them. */
@HangGuard
class JdbcIT {
  @ParameterizedTest
  @EnumSource
  void connectsWithABlankPasswordSettingsAndVariables(Wire wire) throws Exception {
    try (Connection connection = wire.connect("ann", "?spark.sql.ansi.enabled=false#y=7")) {
      assertThat(Sql.query(connection, "SELECT current_user() u, ${y} a, ${hivevar:y} b, 1 / 0 c"))
          .containsExactly("ann|7|7|null");
      assertThat(connection.isValid(0)).isTrue();
    }
  }

  @Test
  void takesTheOlderFormOfAnHttpUrl() throws Exception {
    String url =
        "jdbc:hive2://localhost:"
            + SharedServer.get().httpPort()
            + "/default?hive.server2.transport.mode=http;hive.server2.thrift.http.path=cliservice";
    try (Connection connection = DriverManager.getConnection(url, "ann", "")) {
      assertThat(Sql.query(connection, "SELECT 1 n")).containsExactly("1");
    }
  }

  @Test
  void anUnknownDatabaseFailsTheConnection() {
    String url = SharedServer.get().jdbcUrl().replace("/default", "/no_such_database");

    assertThatThrownBy(() -> DriverManager.getConnection(url, "ann", ""))
        .hasMessageContainingAll("SCHEMA_NOT_FOUND", "no_such_database");
  }

  @ParameterizedTest
  @EnumSource
  void fetchesALargeResultAndRewinds(Wire wire) throws Exception {
    try (Connection connection = wire.connect();
        Statement statement =
            connection.createStatement(
                ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)) {
      ResultSet rows =
          statement.executeQuery("SELECT id, repeat('x', 200) FROM range(0, 100000, 1, 1)");
      long count = 0;
      while (rows.next() && rows.getLong(1) == count && rows.getString(2).length() == 200) {
        count++;
      }
      assertThat(count).isEqualTo(100_000);

      rows.beforeFirst();
      assertThat(rows.next()).isTrue();
      assertThat(rows.getLong(1)).isZero();
    }
  }

  @Test
  void countsTheRowsThatAWriteChanged() throws Exception {
    try (Connection connection = Wire.SASL.connect();
        Statement statement = connection.createStatement()) {
      assertThat(statement.executeUpdate("CREATE DATABASE protocol_counts")).isZero();
      assertThat(Sql.labels(statement.getResultSet())).containsExactly("Result");
      statement.execute("CREATE TABLE protocol_counts.t (n INT) USING parquet");
      assertThat(statement.executeUpdate("INSERT INTO protocol_counts.t VALUES (1), (2)"))
          .isEqualTo(2);

      statement.execute("SELECT * FROM protocol_counts.t");
      assertThat(statement.getUpdateCount()).isEqualTo(-1);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SELEC 1                    | PARSE_SYNTAX_ERROR      | 42601
          SELECT * FROM nope         | TABLE_OR_VIEW_NOT_FOUND | 42P01
          SELECT nope                | UNRESOLVED_COLUMN       | 42703
          SELECT 1 / id FROM range(2)| DIVIDE_BY_ZERO          | 22012
          SELECT CAST("x" AS INT)    | CAST_INVALID_INPUT      | 22018
          """)
  void anErrorStartsWithItsCondition(String sql, String condition, String sqlState)
      throws Exception {
    try (Connection connection = Wire.SASL.connect()) {
      SQLException failure =
          catchThrowableOfType(SQLException.class, () -> Sql.run(connection, sql));

      assertThat(failure.getMessage()).startsWith("[" + condition).doesNotContain("\tat ");
      assertThat(failure.getSQLState()).isEqualTo(sqlState);
      assertThat(failure.getErrorCode()).isZero();
    }
  }

  @Test
  void theLogHasTheTraceButNoSecretsAndNoForgedLines() throws Exception {
    String url = SharedServer.get().jdbcUrl();
    String id;
    try (Connection connection = DriverManager.getConnection(url, "eve\nFORGED", "hunter1");
        HiveStatement statement = (HiveStatement) connection.createStatement()) {
      assertThatThrownBy(() -> statement.execute("CREATE TABLE OPTIONS password 'hunter2'\nFORGED"))
          .hasMessageContaining("hunter2");
      id = statement.getQueryId();
    }
    Processes.await("the failure's trace", () -> SharedServer.get().log().contains(id + " failed"));

    assertThat(SharedServer.get().log())
        .containsPattern(id + " failed.*PARSE_SYNTAX_ERROR.*\\s+at ")
        .doesNotContain("hunter1", "hunter2", "\nFORGED");
  }

  @ParameterizedTest
  @EnumSource(names = {"SASL", "HTTP"})
  void cancelsFromAnotherThread(Wire wire) throws Exception {
    try (Connection connection = wire.connect();
        HiveStatement statement = (HiveStatement) connection.createStatement()) {
      FutureTask<Boolean> run = new FutureTask<>(() -> statement.execute(Sql.ENDLESS));
      new Thread(run).start();
      while (statement.getQueryId() == null) {
        Thread.sleep(10);
      }
      assertThat(statement.getQueryLog()).anyMatch(line -> line.contains("Query ID"));
      statement.cancel();

      assertThatThrownBy(run::get).hasMessageContaining("Query was cancelled");
      assertThat(Sql.query(connection, "SELECT 1 n")).containsExactly("1");
    }
  }

  @Test
  void timesOut() throws Exception {
    try (Connection connection = Wire.SASL.connect();
        Statement statement = connection.createStatement()) {
      statement.setQueryTimeout(1);

      assertThatThrownBy(() -> statement.execute(Sql.ENDLESS))
          .isInstanceOf(SQLTimeoutException.class);
    }
  }

  @Test
  void sessionsShareTheCatalogAndNothingElse() throws Exception {
    try (Connection a = Wire.SASL.connect("ann", "#v=1");
        Connection b = Wire.HTTP.connect("bob", "")) {
      Sql.run(
          a,
          "CREATE DATABASE protocol_sessions",
          "USE protocol_sessions",
          "CREATE VIEW shared AS SELECT ${v} n",
          "CREATE TEMPORARY VIEW own AS SELECT 2 n",
          "SET v=3",
          "SET spark.sql.session.timeZone=Pacific/Chatham");

      assertThat(
              Sql.query(a, "SELECT ${v} v, n, current_database() d, current_timezone() z FROM own"))
          .containsExactly("3|2|protocol_sessions|Pacific/Chatham");
      assertThat(
              Sql.query(
                  b,
                  "SELECT n, current_database() d, current_timezone() = 'Pacific/Chatham' z FROM protocol_sessions.shared"))
          .containsExactly("1|default|false");
      assertThat(Sql.query(b, "SET v")).containsExactly("v|<undefined>");
      assertThatThrownBy(() -> Sql.run(b, "SELECT * FROM own")).hasMessageContaining("NOT_FOUND");
    }
  }
}
