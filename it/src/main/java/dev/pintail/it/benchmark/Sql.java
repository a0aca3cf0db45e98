package dev.pintail.it.benchmark;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;

/** Runs statements whose result is of no interest. */
final class Sql {
  private Sql() {}

  static void execute(Connection session, String sql) throws SQLException {
    try (Statement statement = session.createStatement()) {
      statement.execute(sql);
    }
  }
}
