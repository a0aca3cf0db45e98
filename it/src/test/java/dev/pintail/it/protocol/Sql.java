package dev.pintail.it.protocol;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Short forms of JDBC calls. */
final class Sql {
  /** Runs for hours on either engine, unless it is stopped. */
  static final String ENDLESS = "SELECT max(xxhash64(id)) FROM range(0, 1000000000000000, 1, 1)";

  private Sql() {}

  static void run(Connection connection, String... statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  static List<String> query(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet rows = statement.executeQuery(sql);
      return lines(rows, labels(rows).toArray(String[]::new));
    }
  }

  /** Each row as the given columns' values with bars between them. Closes the rows. */
  static List<String> lines(ResultSet rows, String... labels) throws SQLException {
    try (rows) {
      List<String> lines = new ArrayList<>();
      while (rows.next()) {
        StringJoiner line = new StringJoiner("|");
        for (String label : labels) {
          line.add(rows.getString(label));
        }
        lines.add(line.toString());
      }
      return lines;
    }
  }

  static List<String> labels(ResultSet rows) throws SQLException {
    List<String> labels = new ArrayList<>();
    for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
      labels.add(rows.getMetaData().getColumnLabel(column));
    }
    return labels;
  }
}
