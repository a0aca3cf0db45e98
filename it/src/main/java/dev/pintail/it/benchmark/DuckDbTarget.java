package dev.pintail.it.benchmark;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;
import org.duckdb.DuckDBConnection;

/** DuckDB in this process, on the same files: the limit for a server that is built on it. */
final class DuckDbTarget implements Target {
  private final long launchedAt = System.nanoTime();
  private final DuckDBConnection database;

  DuckDbTarget(Path scratch) throws SQLException {
    Properties settings = new Properties();
    settings.setProperty("temp_directory", scratch.toString());
    settings.setProperty("autoinstall_known_extensions", "false");
    database = DriverManager.getConnection("jdbc:duckdb:", settings).unwrap(DuckDBConnection.class);
  }

  @Override
  public String description() throws SQLException {
    return database.getMetaData().getDatabaseProductVersion() + ", in process";
  }

  @Override
  public Connection connect() throws SQLException {
    return database.duplicate();
  }

  @Override
  public long launchedAt() {
    return launchedAt;
  }

  @Override
  public void restart() throws SQLException {
    throw new SQLException("A database in memory does not outlive a restart");
  }

  @Override
  public void declare(Table table) throws SQLException {
    Sql.execute(database, table.duckDbDeclaration());
  }

  @Override
  public void cache(Table table) throws SQLException {
    Sql.execute(database, "CREATE TABLE loaded AS FROM " + table.name());
    Sql.execute(database, "DROP VIEW " + table.name());
    Sql.execute(database, "ALTER TABLE loaded RENAME TO " + table.name());
  }

  /** Quotes names its way, and two that it reserves. */
  @Override
  public String inItsDialect(String sparkSql) {
    return sparkSql.replace('`', '"').replaceAll("\\b(returns|at)\\b", "\"$1\"");
  }

  @Override
  public void close() throws SQLException {
    database.close();
  }
}
