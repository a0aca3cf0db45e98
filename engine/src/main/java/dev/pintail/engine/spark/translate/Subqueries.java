package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import dev.pintail.engine.spark.support.Declined;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.*;
import org.apache.spark.sql.catalyst.trees.TreePattern;

/** Scalar, EXISTS and IN subqueries, correlated or not. */
final class Subqueries {
  private Subqueries() {}

  static void register(Rules rules) {
    // More than one row is an error in both engines.
    rules.on(
        ScalarSubquery.class,
        (e, t) -> t.context().fallible(Sql.of("?", t.subquery().query(e.plan()))));
    rules.on(Exists.class, (e, t) -> Sql.of("EXISTS (?)", t.subquery().query(e.plan(), List.of())));
    rules.on(
        InSubquery.class,
        (e, t) -> {
          throw new Declined("an IN subquery used as a value, where Spark gives false for NULL");
        });
  }

  /**
   * Translates a condition that only selects rows. There, false and NULL do the same, so Spark's IN
   * subquery, which never yields NULL, agrees with the standard one.
   */
  static Sql condition(ExpressionTranslator translator, Expression condition) {
    if (!condition.containsPattern(TreePattern.IN_SUBQUERY())) {
      return translator.translate(condition);
    } else if (condition instanceof And and) {
      return Sql.of(
          "? AND ?", condition(translator, and.left()), condition(translator, and.right()));
    } else if (condition instanceof Or or) {
      return Sql.of("? OR ?", condition(translator, or.left()), condition(translator, or.right()));
    } else if (condition instanceof InSubquery in) {
      return in(translator, in);
    } else if (condition instanceof Not not && not.child() instanceof InSubquery in) {
      return Sql.of("NOT ?", in(translator, in));
    }
    return translator.translate(condition);
  }

  private static Sql in(ExpressionTranslator translator, InSubquery in) {
    if (in.values().size() != 1) {
      throw new Declined("an IN subquery of several columns");
    }
    if (Types.isFloating(in.values().head().dataType())) {
      throw new Declined(
          "an IN subquery of floating-point values, where Spark's two zeros may differ");
    }
    return Sql.of(
        "? IN (?)",
        translator.translate(in.values().head()),
        translator.subquery().query(in.query().plan()));
  }
}
