package dev.pintail.it.sqltests;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hive.jdbc.HiveBaseResultSet;
import org.apache.hive.jdbc.HiveStatement;

/** What the server made of a statement: rows in the format of Spark's result files, or an error. */
record Reply(List<String> columns, List<String> rows, String error, List<String> log) {
  static Reply of(Connection session, String sql) throws SQLException {
    try (Statement statement = session.createStatement()) {
      List<String> columns = new ArrayList<>();
      List<String> rows = new ArrayList<>();
      try {
        if (statement.execute(sql)) {
          read(statement.getResultSet(), columns, rows);
        }
      } catch (SQLException e) {
        return new Reply(List.of(), List.of(), String.valueOf(e.getMessage()), List.of());
      }
      return new Reply(columns, rows, "", ((HiveStatement) statement).getQueryLog());
    }
  }

  private static void read(ResultSet result, List<String> columns, List<String> rows)
      throws SQLException {
    for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
      columns.add(result.getMetaData().getColumnLabel(column));
    }
    while (result.next()) {
      rows.add(
          Stream.of(valuesAsSent(result))
              .map(Reply::asText)
              .collect(Collectors.joining("\t"))
              .stripTrailing());
    }
  }

  /** The driver's getters refuse dates and intervals that Spark's tests use, and respell others. */
  private static Object[] valuesAsSent(ResultSet result) {
    try {
      Field row = HiveBaseResultSet.class.getDeclaredField("row");
      row.setAccessible(true);
      return (Object[]) row.get(result);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The driver keeps its row elsewhere", e);
    }
  }

  private static String asText(Object value) {
    if (value instanceof byte[] bytes) {
      return new String(bytes, UTF_8);
    }
    return value == null ? "NULL" : value.toString();
  }

  boolean failed() {
    return !error.isEmpty();
  }

  /** The last line of the log that holds these words, from them on. */
  Optional<String> logged(String words) {
    return log.stream()
        .filter(line -> line.contains(words))
        .map(line -> line.substring(line.indexOf(words)))
        .reduce((earlier, later) -> later);
  }

  boolean ranNatively() {
    return logged("Running on the native engine").isPresent()
        && logged("Running on Spark").isEmpty();
  }

  String text() {
    return String.join("\n", rows);
  }
}
