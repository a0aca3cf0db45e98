package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.support.Scala;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Least;

/**
 * Values that DuckDB's optimiser cannot see into: it takes them for no column and knows no
 * statistics of them. The least of one value is that value, costs nothing, and no pass removes it.
 */
final class Opaque {
  private Opaque() {}

  static Sql of(Sql value) {
    return Sql.clause("least(?)", value);
  }

  /** The same for a scalar that is yet to be translated. */
  static Expression of(Expression value) {
    return new Least(Scala.seq(List.of(value)));
  }
}
