package dev.pintail.engine.spark;

import dev.pintail.engine.EngineMonitor;
import dev.pintail.engine.PintailException;
import dev.pintail.engine.QueryRecord;
import dev.pintail.engine.spark.catalog.SystemQueries;
import dev.pintail.engine.spark.support.Errors;
import dev.pintail.engine.spark.support.Scala;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.scheduler.TaskSchedulerImpl;
import org.apache.spark.sql.internal.SharedState;

/** Reads the state of the engine's parts. */
final class SparkMonitor implements EngineMonitor {
  /** Spark names an entry without a table by its plan, which may hold secrets. */
  private static final String TABLE_PREFIX = "In-memory table ";

  private final SharedState shared;
  private final EngineServices services;
  private final SystemQueries queries;

  SparkMonitor(SharedState shared, EngineServices services, SystemQueries queries) {
    this.shared = shared;
    this.services = services;
    this.queries = queries;
  }

  @Override
  public void checkHealth() {
    if (shared.sparkContext().isStopped()) {
      throw new PintailException(
          "PINTAIL_SPARK_STOPPED", "58000", "Spark has stopped. Restart the server.");
    }
    var unused = Errors.coded(() -> shared.externalCatalog().databaseExists("default"));
  }

  @Override
  public List<CachedTable> cachedTables() {
    return Scala.list(shared.sparkContext().statusStore().rddList(true)).stream()
        .filter(entry -> entry.name().startsWith(TABLE_PREFIX))
        .map(
            entry ->
                new CachedTable(
                    entry.name().substring(TABLE_PREFIX.length()),
                    entry.memoryUsed(),
                    entry.diskUsed()))
        .toList();
  }

  @Override
  public long nativeBytes() {
    try {
      return services.duckDb().usedBytes();
    } catch (SQLException e) {
      throw Errors.code(e);
    }
  }

  @Override
  public long spooledBytes() {
    return services.spools().diskBytes();
  }

  @Override
  public int runningTasks() {
    Map<String, Object> tasks =
        shared.sparkContext().taskScheduler() instanceof TaskSchedulerImpl scheduler
            ? Scala.javaMap(scheduler.runningTasksByExecutors())
            : Map.of();
    return tasks.values().stream().mapToInt(Integer.class::cast).sum();
  }

  @Override
  public void publish(Supplier<List<QueryRecord>> history) {
    queries.publish(history);
  }
}
