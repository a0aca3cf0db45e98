package dev.pintail.engine.duckdb;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.locks.Lock;
import org.duckdb.DuckDBConnection;
import org.duckdb.QueryProgress;
import org.jspecify.annotations.Nullable;

/**
 * Two calls that DuckDB's driver offers only on a statement, and whose public form does nothing
 * while a streamed result is being fetched, although the query is still running then.
 */
final class DriverInternals {
  private static final Field LOCK;
  private static final Method INTERRUPT;
  private static final Method PROGRESS;

  static {
    try {
      LOCK = DuckDBConnection.class.getDeclaredField("connRefLock");
      INTERRUPT = DuckDBConnection.class.getDeclaredMethod("interrupt");
      PROGRESS = DuckDBConnection.class.getDeclaredMethod("queryProgress");
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This is not the DuckDB driver that Pintail was built for", e);
    }
    LOCK.setAccessible(true);
    INTERRUPT.setAccessible(true);
    PROGRESS.setAccessible(true);
  }

  private DriverInternals() {}

  /** Never waits: the lock is held while a query is planned, and the caller tries again. */
  static void interrupt(DuckDBConnection connection) {
    var unused = callIfFree(connection, INTERRUPT);
  }

  static double fractionDone(DuckDBConnection connection) {
    return callIfFree(connection, PROGRESS) instanceof QueryProgress progress
        ? Math.max(0, Math.min(1, progress.getPercentage() / 100))
        : 0;
  }

  private static @Nullable Object callIfFree(DuckDBConnection connection, Method method) {
    try {
      Lock lock = (Lock) LOCK.get(connection);
      if (!lock.tryLock()) {
        return null;
      }
      try {
        return method.invoke(connection);
      } finally {
        lock.unlock();
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("DuckDB refused " + method.getName(), e);
    }
  }
}
