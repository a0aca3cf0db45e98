package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.*;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LateralJoin;

/** Inner, outer, semi, anti and lateral joins. */
final class Joins {
  private Joins() {}

  static Relation translate(PlanTranslator plans, Join join, Needs needs) {
    JoinType type = join.joinType();
    List<Expression> condition =
        Scala.optional(join.condition()).map(Prepared::of).stream().toList();
    boolean inner = type instanceof InnerLike;
    Needs below = needs.and(condition);
    if (inner && !condition.isEmpty()) {
      below = below.andFilters(Prepared.conjuncts(condition.get(0)));
    }
    // A filter above the join says nothing of the rows on a side that may be padded with nulls.
    boolean padsLeft = type instanceof RightOuter$ || type instanceof FullOuter$;
    boolean keepsRight = inner || type instanceof RightOuter$;
    Context context = plans.context();
    Relation left =
        plans.translate(join.left(), padsLeft ? below.withoutFilters() : below).unordered();
    Relation right =
        plans.translate(join.right(), keepsRight ? below : below.withoutFilters()).unordered();
    if (!inner) {
      left = left.closed(context);
      right = right.closed(context);
    }
    Map<ExprId, Sql> both = columnsOf(left, right);
    Sql on =
        condition.isEmpty() ? Sql.TRUE : Subqueries.condition(plans.over(both), condition.get(0));
    if (inner) {
      // DuckDB does not reorder joins across a subquery, so a chain of them is one product with one
      // filter. As a filter, a condition may also hold any subquery.
      List<Sql> open =
          Stream.concat(left.conditions().stream(), right.conditions().stream()).toList();
      Relation product =
          new Relation(Sql.of("? CROSS JOIN ?", left.from(), right.from()), open, both, List.of());
      return condition.isEmpty() ? product : product.where(on);
    }
    Sql from = Sql.of("? ? JOIN ? ON ?", left.from(), keyword(type), right.from(), on);
    boolean leftOnly = type instanceof LeftSemi$ || type instanceof LeftAnti$;
    return new Relation(from, List.of(), leftOnly ? left.columns() : both, List.of());
  }

  static Relation lateral(PlanTranslator plans, LateralJoin join, Needs needs) {
    List<Expression> condition =
        Scala.optional(join.condition()).map(Prepared::of).stream().toList();
    Needs below = needs.withoutFilters().and(condition);
    Context context = plans.context();
    Relation left =
        plans.translate(join.left(), below.and(List.of(join.right()))).unordered().closed(context);
    Relation right =
        plans.over(left.columns()).subquery().translate(join.right().plan(), below).unordered();
    for (Expression filter : condition) {
      right = right.where(Subqueries.condition(plans.over(columnsOf(left, right)), filter));
    }
    right = right.select(context, right.columns(), Sql.EMPTY);
    Sql kind =
        join.joinType() instanceof InnerLike ? Sql.clause("INNER") : keyword(join.joinType());
    return new Relation(
        Sql.of("? ? JOIN LATERAL ? ON true", left.from(), kind, right.from()),
        List.of(),
        columnsOf(left, right),
        List.of());
  }

  private static Map<ExprId, Sql> columnsOf(Relation left, Relation right) {
    Map<ExprId, Sql> both = new LinkedHashMap<>(left.columns());
    both.putAll(right.columns());
    if (both.size() != left.columns().size() + right.columns().size()) {
      throw new Declined("a join whose sides share a column");
    }
    return both;
  }

  private static Sql keyword(JoinType type) {
    if (type instanceof LeftOuter$) {
      return Sql.clause("LEFT");
    } else if (type instanceof RightOuter$) {
      return Sql.clause("RIGHT");
    } else if (type instanceof FullOuter$) {
      return Sql.clause("FULL");
    } else if (type instanceof LeftSemi$) {
      return Sql.clause("SEMI");
    } else if (type instanceof LeftAnti$) {
      return Sql.clause("ANTI");
    }
    throw new Declined("the join type " + type);
  }
}
