package dev.pintail.it.sqltests;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.sqltests.Reply.Column;
import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hive.jdbc.HiveBaseResultSet;
import org.apache.hive.jdbc.HiveStatement;

/** A connection of Hive's driver. */
final class JdbcSession implements Session, AutoCloseable {
  private final Connection connection;

  JdbcSession(ServerProcess server) throws SQLException {
    connection = server.connect();
  }

  @Override
  public Reply run(String sql, Map<String, String> settings) {
    try (HiveStatement statement = (HiveStatement) connection.createStatement()) {
      List<Column> columns = List.of();
      List<String> rows = List.of();
      String error = "";
      // The driver sends this field as the statement's confOverlay, and has no setter for it.
      field(HiveStatement.class, "sessConf").set(statement, new HashMap<>(settings));
      try {
        if (statement.execute(sql)) {
          columns = columnsOf(statement.getResultSet().getMetaData());
          rows = rowsOf(statement.getResultSet(), columns);
        }
      } catch (SQLException e) {
        error = String.valueOf(e.getMessage());
      }
      return new Reply(columns, rows, error, statement.getQueryLog());
    } catch (SQLException | ReflectiveOperationException e) {
      throw new IllegalStateException(sql, e);
    }
  }

  private static List<Column> columnsOf(ResultSetMetaData result) throws SQLException {
    List<Column> columns = new ArrayList<>();
    for (int i = 1; i <= result.getColumnCount(); i++) {
      String type = result.getColumnTypeName(i);
      if (result.getColumnType(i) == Types.DECIMAL) {
        type += "(" + result.getPrecision(i) + "," + result.getScale(i) + ")";
      } else if (type.endsWith("char")) {
        type += "(" + result.getPrecision(i) + ")";
      }
      columns.add(new Column(result.getColumnLabel(i), type));
    }
    return columns;
  }

  /** The driver's getters refuse dates and intervals that Spark's tests use, and respell others. */
  private static List<String> rowsOf(ResultSet result, List<Column> columns)
      throws SQLException, ReflectiveOperationException {
    Field asSent = field(HiveBaseResultSet.class, "row");
    List<String> rows = new ArrayList<>();
    while (result.next()) {
      Object[] values = (Object[]) asSent.get(result);
      rows.add(
          IntStream.range(0, values.length)
              .mapToObj(i -> values[i] == null ? "NULL" : asText(values[i], columns.get(i)))
              .collect(Collectors.joining("\t")));
    }
    return rows;
  }

  private static String asText(Object value, Column column) {
    if (column.type().equals("float") && value instanceof Double number) {
      // A float travels as the double of its text, which Java 17 may print with more digits.
      String text = Float.toString(number.floatValue());
      return Double.valueOf(text).equals(number) ? text : number.toString();
    }
    return value instanceof byte[] bytes ? new String(bytes, UTF_8) : value.toString();
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
