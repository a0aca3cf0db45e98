package dev.pintail.engine.spark.translate;

import dev.pintail.engine.spark.cache.NativeCopy;
import java.util.Map;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;

/** The outcome of translating a query. Declining is ordinary, so it is a result with a reason. */
public sealed interface Translation {
  /**
   * SQL for DuckDB.
   *
   * @param callbacks the Catalyst expressions that the SQL calls, by id
   * @param cachedTables the copies that must be filled before it runs, and what from
   * @param mayFail whether the SQL can fail where Spark would not, so that no row may leave early
   * @param narrow whether it computes some decimals in 64 bits, raising an error if they do not fit
   * @param encoded whether a result column is nested, and so in a layout that only {@code
   *     ArrowRows} turns into Spark's: such a result must not be written to a file as it is
   */
  record Translated(
      String sql,
      Map<Long, CatalystCallback> callbacks,
      Map<NativeCopy, InMemoryRelation> cachedTables,
      boolean mayFail,
      boolean narrow,
      boolean encoded)
      implements Translation {}

  record Fallback(String reason) implements Translation {}
}
