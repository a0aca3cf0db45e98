package dev.pintail.engine.spark.translate;

import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Lower;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.OuterReference;
import org.apache.spark.sql.catalyst.expressions.Upper;
import org.apache.spark.sql.catalyst.optimizer.DecorrelateInnerQuery;
import org.apache.spark.sql.catalyst.optimizer.PullOutNestedDataOuterRefExpressions;
import org.apache.spark.sql.catalyst.optimizer.ReorderAssociativeOperator$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Offset;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.IntegralType;
import scala.runtime.BoxedUnit;

/** The rewrites of Spark's optimiser that change an answer, which skipping it would miss. */
final class OptimiserEffects {
  private OptimiserEffects() {}

  static LogicalPlan apply(LogicalPlan plan, SQLConf conf) {
    if (plan.containsPattern(TreePattern.UPPER_OR_LOWER())) {
      declineNestedCaseConversion(plan);
    }
    if (plan.containsPattern(TreePattern.PLAN_EXPRESSION())) {
      // Spark looks into an outer map before the subquery, and refuses any other use of it.
      plan = PullOutNestedDataOuterRefExpressions.apply(plan);
      plan.foreachWithSubqueries(OptimiserEffects::declineUnusualCorrelation);
    }
    if (!conf.crossJoinEnabled()
        && plan.containsAnyPattern(
            Scala.seq(List.of(TreePattern.JOIN(), TreePattern.PLAN_EXPRESSION())))) {
      throw new Declined("the setting spark.sql.crossJoin.enabled");
    }
    // Spark adds up a sum's constants first, which can overflow where the sum as written does not.
    return ReorderAssociativeOperator$.MODULE$.apply(withSumsOfConstants(plan));
  }

  /** Spark computes these before it reorders a sum, each with its own way to overflow. */
  private static LogicalPlan withSumsOfConstants(LogicalPlan plan) {
    return plan.containsPattern(TreePattern.BINARY_ARITHMETIC())
        ? plan.transformAllExpressions(
            Scala.rule(
                node ->
                    (node instanceof Add || node instanceof Multiply)
                            && node.dataType() instanceof IntegralType
                        ? Prepared.fold(node)
                        : null))
        : plan;
  }

  /** Spark moves some conditions past a limit, and then limits all outer rows together. */
  private static BoxedUnit declineUnusualCorrelation(LogicalPlan node) {
    if ((node instanceof GlobalLimit || node instanceof Offset)
        && node.containsPattern(TreePattern.OUTER_REFERENCE())
        && node.exists(
            below ->
                below
                    .expressions()
                    .exists(
                        condition ->
                            (below instanceof Filter || below instanceof Join)
                                && Prepared.conjuncts(condition).stream()
                                    .anyMatch(OptimiserEffects::movesPastALimit)))) {
      throw new Declined("a limit in a subquery whose correlation Spark applies after it");
    }
    return BoxedUnit.UNIT;
  }

  private static boolean movesPastALimit(Expression condition) {
    boolean pairsColumns =
        (condition instanceof EqualTo || condition instanceof EqualNullSafe)
            && condition.children().exists(side -> side instanceof OuterReference)
            && condition.children().exists(side -> side instanceof Attribute);
    return !pairsColumns
        && condition.containsPattern(TreePattern.OUTER_REFERENCE())
        && DecorrelateInnerQuery.canPullUpOverAgg(condition);
  }

  /** Where it can, Spark reduces lower(upper(s)) to lower(s), which differs for letters like ß. */
  private static void declineNestedCaseConversion(LogicalPlan plan) {
    Map<ExprId, Expression> aliases = new HashMap<>();
    List<Expression> conversions = new ArrayList<>();
    plan.foreachWithSubqueries(
        node -> {
          Scala.list(node.expressions())
              .forEach(expression -> collect(expression, aliases, conversions));
          return BoxedUnit.UNIT;
        });
    // These give columns new ids, so that an alias cannot be followed through them.
    boolean renames = plan.exists(node -> node instanceof WithCTE || node instanceof Union);
    for (Expression outer : conversions) {
      Expression inner = outer.children().head();
      for (int step = 0; step < aliases.size() && inner instanceof Attribute column; step++) {
        inner = aliases.getOrDefault(column.exprId(), inner);
      }
      boolean hidden =
          renames
              && inner instanceof Attribute
              && aliases.values().stream().anyMatch(other -> isOpposite(outer, other));
      if (hidden || isOpposite(outer, inner)) {
        throw new Declined("lower and upper applied to one another");
      }
    }
  }

  private static void collect(
      Expression node, Map<ExprId, Expression> aliases, List<Expression> conversions) {
    if (node instanceof Alias alias) {
      aliases.put(alias.exprId(), alias.child());
    } else if (node instanceof Upper || node instanceof Lower) {
      conversions.add(node);
    }
    Scala.list(node.children()).forEach(child -> collect(child, aliases, conversions));
  }

  private static boolean isOpposite(Expression outer, Expression inner) {
    return outer instanceof Upper ? inner instanceof Lower : inner instanceof Upper;
  }
}
