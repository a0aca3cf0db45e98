package dev.pintail.engine.duckdb;

import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;

/** The one in-memory DuckDB database. It holds cached tables, and reads Parquet files in place. */
public final class DuckDb implements AutoCloseable {
  private static final int MOST_IDLE_CONNECTIONS = 16;
  private static final long INTERRUPT_INTERVAL_MILLIS = 50;

  private final DuckDBConnection root;
  private final Callbacks callbacks;
  private final AtomicInteger tables = new AtomicInteger();
  private final BufferAllocator allocator = new RootAllocator();
  private final Deque<DuckDBConnection> idle = new ArrayDeque<>();
  private final Set<DuckQuery> open = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService interrupter =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "pintail-duckdb-interrupter");
            thread.setDaemon(true);
            return thread;
          });

  public DuckDb(Path spillFolder, long memoryBytes) throws SQLException {
    Properties settings = new Properties();
    settings.setProperty("autoinstall_known_extensions", "false");
    settings.setProperty("autoload_known_extensions", "false");
    settings.setProperty("memory_limit", memoryBytes + "B");
    settings.setProperty("temp_directory", spillFolder.toString());
    settings.setProperty("threads", Integer.toString(Runtime.getRuntime().availableProcessors()));
    // The operating system caches local files already, and knows when they change.
    settings.setProperty("enable_external_file_cache", "false");
    // It stores nothing that an internal error could damage, so one must not end all native
    // queries.
    settings.setProperty("disable_database_invalidation", "true");
    settings.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
    root = (DuckDBConnection) new DuckDBDriver().connect("jdbc:duckdb:", settings);
    callbacks = new Callbacks(root);
  }

  public Callbacks callbacks() {
    return callbacks;
  }

  /** Creates a query without running it. */
  public DuckQuery newQuery(String sql) {
    return new DuckQuery(this, sql);
  }

  public DuckTable createTable(List<DuckType> columns) throws SQLException {
    return new DuckTable(root, new Sql.Name(tables.incrementAndGet()), columns);
  }

  /** The memory that queries and tables hold. */
  public long usedBytes() throws SQLException {
    try (DuckDBConnection connection = root.duplicate();
        Statement statement = connection.createStatement();
        ResultSet rows =
            statement.executeQuery("SELECT sum(memory_usage_bytes)::BIGINT FROM duckdb_memory()")) {
      return (rows.next() ? rows.getLong(1) : 0) + allocator.getAllocatedMemory();
    }
  }

  BufferAllocator allocator() {
    return allocator;
  }

  DuckDBConnection borrow(DuckQuery query) throws SQLException {
    open.add(query);
    synchronized (idle) {
      if (!idle.isEmpty()) {
        return idle.pop();
      }
    }
    DuckDBConnection connection = root.duplicate();
    try (Statement statement = connection.createStatement()) {
      statement.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false");
    }
    return connection;
  }

  void giveBack(DuckDBConnection connection, boolean reusable) throws SQLException {
    synchronized (idle) {
      if (reusable && idle.size() < MOST_IDLE_CONNECTIONS) {
        idle.push(connection);
        return;
      }
    }
    connection.close();
  }

  void forget(DuckQuery query) {
    open.remove(query);
  }

  /** DuckDB forgets an interrupt that comes just before a step begins, so it is repeated. */
  void interruptUntilStopped(DuckQuery query) {
    if (query.interrupt() && !interrupter.isShutdown()) {
      var unused =
          interrupter.schedule(
              () -> interruptUntilStopped(query), INTERRUPT_INTERVAL_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  @Override
  public void close() throws SQLException {
    open.forEach(DuckQuery::cancel);
    interrupter.shutdown();
    synchronized (idle) {
      while (!idle.isEmpty()) {
        idle.pop().close();
      }
    }
    root.close();
  }
}
