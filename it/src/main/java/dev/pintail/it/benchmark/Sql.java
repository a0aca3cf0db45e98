package dev.pintail.it.benchmark;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;

/** Shorthands for JDBC. */
final class Sql {
  private Sql() {}

  static void execute(Connection session, String sql) throws SQLException {
    try (Statement statement = session.createStatement()) {
      statement.execute(sql);
    }
  }

  /** The first line of the message: the peer follows it with a stack trace. */
  static String summary(SQLException error) {
    return String.valueOf(error.getMessage()).lines().findFirst().orElse(error.toString());
  }
}
