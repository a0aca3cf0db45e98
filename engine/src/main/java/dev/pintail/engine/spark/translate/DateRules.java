package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import org.apache.spark.sql.catalyst.expressions.*;

/** Date functions. Both engines use the proleptic Gregorian calendar, with a year zero. */
final class DateRules {
  private DateRules() {}

  static void register(Rules rules) {
    rules.template(Year.class, "CAST(year(?) AS INTEGER)");
    rules.template(Quarter.class, "CAST(quarter(?) AS INTEGER)");
    rules.template(Month.class, "CAST(month(?) AS INTEGER)");
    rules.template(DayOfMonth.class, "CAST(day(?) AS INTEGER)");
    rules.template(DayOfYear.class, "CAST(dayofyear(?) AS INTEGER)");
    rules.template(DayOfWeek.class, "CAST(dayofweek(?) + 1 AS INTEGER)");
    rules.template(DateDiff.class, "CAST(? - ? AS INTEGER)");
    rules.on(DateAdd.class, (e, t) -> shift(Sql.clause("add"), e, t));
    rules.on(DateSub.class, (e, t) -> shift(Sql.clause("subtract"), e, t));
  }

  /** Spark wraps around at the end of its range, where DuckDB raises an error. */
  private static Sql shift(Sql function, BinaryExpression e, ExpressionTranslator t) {
    return t.context()
        .fallible(
            Sql.clause(
                "?(?, CAST(? AS INTEGER))",
                function,
                t.translate(e.left()),
                t.translate(e.right())));
  }
}
