package dev.pintail.engine.spark.translate;

import java.util.Map;

/** The outcome of translating a query. Declining is ordinary, so it is a result with a reason. */
public sealed interface Translation {
  /**
   * SQL for DuckDB.
   *
   * @param callbacks the Catalyst expressions that the SQL calls, by id
   * @param mayFail whether the SQL can fail where Spark would not, so that no row may leave early
   * @param narrow whether it computes some decimals in 64 bits, raising an error if they do not fit
   */
  record Translated(
      String sql, Map<Long, CatalystCallback> callbacks, boolean mayFail, boolean narrow)
      implements Translation {}

  record Fallback(String reason) implements Translation {}
}
