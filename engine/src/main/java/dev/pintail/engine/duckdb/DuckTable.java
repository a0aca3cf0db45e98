package dev.pintail.engine.duckdb;

import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Consumer;
import org.duckdb.DuckDBAppender;
import org.duckdb.DuckDBConnection;

/** A table inside DuckDB. It counts towards DuckDB's memory limit, and spills to disk past it. */
public final class DuckTable {
  private final DuckDBConnection root;
  private final Sql.Name number;

  DuckTable(DuckDBConnection root, Sql.Name number, Sql definition) throws SQLException {
    this.root = root;
    this.number = number;
    execute(Sql.clause("CREATE TABLE ? ?", name(), definition));
  }

  public static Sql column(int index) {
    return new Sql.Name(index);
  }

  public Sql name() {
    return Sql.clause("table_?", number);
  }

  /** Adds all the rows that the writer appends, or none if it throws. */
  public void append(Consumer<DuckDBAppender> writer) throws SQLException {
    try (DuckDBConnection connection = root.duplicate();
        Statement transaction = connection.createStatement()) {
      transaction.execute("BEGIN");
      try (DuckDBAppender appender =
          connection.createAppender(SqlPrinter.print(name()).orElseThrow())) {
        writer.accept(appender);
        var unused = appender.flush();
      }
      transaction.execute("COMMIT");
    }
  }

  /** Queries that are reading the table finish with it. */
  public void drop() throws SQLException {
    execute(Sql.clause("DROP TABLE IF EXISTS ?", name()));
  }

  private void execute(Sql sql) throws SQLException {
    try (DuckDBConnection connection = root.duplicate();
        Statement statement = connection.createStatement()) {
      statement.execute(SqlPrinter.print(sql).orElseThrow());
    }
  }
}
