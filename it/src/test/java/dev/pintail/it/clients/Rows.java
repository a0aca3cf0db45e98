package dev.pintail.it.clients;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A whole result as text: each row maps its labels, in order, to values or null. */
record Rows(List<String> labels, List<Map<String, String>> all) {
  static Rows of(ResultSet result) throws SQLException {
    try (result) {
      int width = result.getMetaData().getColumnCount();
      List<String> labels = new ArrayList<>();
      while (labels.size() < width) {
        labels.add(result.getMetaData().getColumnLabel(labels.size() + 1));
      }
      List<Map<String, String>> all = new ArrayList<>();
      while (result.next()) {
        Map<String, String> row = new LinkedHashMap<>();
        for (int i = 0; i < width; i++) {
          row.put(labels.get(i), result.getString(i + 1));
        }
        all.add(row);
      }
      return new Rows(labels, all);
    }
  }

  static Rows query(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return of(statement.executeQuery(sql));
    }
  }

  static void run(Connection connection, String... statements) throws SQLException {
    for (String sql : statements) {
      query(connection, sql);
    }
  }

  /** The given columns of each row, or else all of them, with bars between them. */
  List<String> lines(String... chosen) {
    List<String> wanted = chosen.length == 0 ? labels : List.of(chosen);
    if (!labels.containsAll(wanted)) {
      throw new AssertionError("The result has " + labels + ", and not all of " + wanted);
    }
    return all.stream()
        .map(row -> String.join("|", wanted.stream().map(row::get).toList()))
        .toList();
  }
}
