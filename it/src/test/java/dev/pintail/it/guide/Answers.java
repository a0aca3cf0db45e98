package dev.pintail.it.guide;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Statements' results as lines of text, with bars between values. */
final class Answers {
  private static final Pattern CONDITION = Pattern.compile("\\[([A-Z][A-Z_.0-9]{5,})]");
  private static final Pattern ORDERED = Pattern.compile("(DESCRIBE|SHOW) .*|.* ORDER BY [^)]*");

  /** Lines that tell when and by what a table was made, and Hive's bookkeeping for a partition. */
  private static final Pattern INCIDENTAL =
      Pattern.compile(
          "(Created Time|Last Access|Created By|Owner|Partition Parameters)[|:].*"
              + "|Storage Properties.*\\[serialization.format=1, path=.*");

  private Answers() {}

  static void run(Connection connection, String... statements) throws SQLException {
    for (String sql : statements) {
      try (Statement statement = connection.createStatement()) {
        statement.execute(sql);
      }
    }
  }

  static List<String> rows(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      return rows(result);
    }
  }

  /** The columns and rows, or the error's condition, without what differs from run to run. */
  static List<String> comparable(Connection connection, String sql, String errorWords) {
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      String header = header(result.getMetaData());
      List<String> rows = rows(result);
      if (rows.isEmpty() && header.equals("Result string")) {
        return List.of();
      }
      if (!ORDERED.matcher(sql).matches()) {
        rows.sort(null);
      }
      rows.add(0, header);
      return rows.stream()
          .flatMap(String::lines)
          .filter(INCIDENTAL.asMatchPredicate().negate())
          .map(Answers::masked)
          .toList();
    } catch (SQLException e) {
      return List.of("ERROR " + gist(e.getMessage().lines().findFirst().orElse(""), errorWords));
    }
  }

  private static String gist(String message, String errorWords) {
    if (!errorWords.isEmpty()) {
      return message.contains(errorWords) ? errorWords : message;
    }
    Matcher condition = CONDITION.matcher(message);
    return condition.find() ? condition.group(1) : message;
  }

  private static String masked(String line) {
    return line.replaceAll("file:.*/spark-warehouse", "<warehouse>")
        .replaceAll("(transient_lastDdlTime\\D+)\\d+", "$1<time>")
        .replaceAll("\\d+ bytes", "<size> bytes")
        .replaceAll("#\\d+", "#<id>");
  }

  private static String header(ResultSetMetaData columns) throws SQLException {
    StringJoiner header = new StringJoiner("|");
    for (int i = 1; i <= columns.getColumnCount(); i++) {
      header.add(columns.getColumnLabel(i) + " " + columns.getColumnTypeName(i));
    }
    return header.toString();
  }

  private static List<String> rows(ResultSet result) throws SQLException {
    List<String> rows = new ArrayList<>();
    while (result.next()) {
      StringJoiner row = new StringJoiner("|");
      for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
        String value = result.getString(i);
        row.add(value == null ? "NULL" : value);
      }
      rows.add(row.toString());
    }
    return rows;
  }
}
