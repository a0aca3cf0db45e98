package dev.pintail.it.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Rows over JDBC, written as {@code spark-sql} prints them. */
final class Jdbc {
  private Jdbc() {}

  static List<String> run(Connection connection, String... statements) throws SQLException {
    return run(connection, List.of(statements));
  }

  static List<String> run(Connection connection, List<String> statements) throws SQLException {
    List<String> lines = new ArrayList<>();
    for (String sql : statements) {
      try (Statement statement = connection.createStatement()) {
        if (statement.execute(sql)) {
          ResultSet rows = statement.getResultSet();
          lines.addAll(sql.startsWith("SHOW TABLES") ? lines(rows, "tableName") : whole(rows));
        }
      } catch (SQLException e) {
        throw new SQLException(sql + ": " + e.getMessage(), e);
      }
    }
    return lines;
  }

  /** Which engine would run a query, and why. */
  static String engineOf(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      String route =
          lines(statement.executeQuery("EXPLAIN ENGINE " + query), "engine", "reason").get(0);
      assertThat(route).as(query).doesNotContain("a fault in the translator");
      return route;
    }
  }

  static List<String> lines(ResultSet rows, String... labels) throws SQLException {
    try (rows) {
      List<String> lines = new ArrayList<>();
      while (rows.next()) {
        StringJoiner line = new StringJoiner("\t");
        for (String label : labels) {
          line.add(rows.getString(label));
        }
        lines.add(line.toString());
      }
      return lines;
    }
  }

  private static List<String> whole(ResultSet rows) throws SQLException {
    List<String> lines = new ArrayList<>();
    while (rows.next()) {
      StringJoiner line = new StringJoiner("\t");
      for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
        String text = rows.getString(column);
        boolean timestamp = rows.getMetaData().getColumnType(column) == Types.TIMESTAMP;
        line.add(text == null ? "NULL" : timestamp ? text.replaceFirst("\\.0$", "") : text);
      }
      lines.add(line.toString());
    }
    return lines;
  }
}
