package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.*;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.plans.logical.Window;

/** Window functions. */
final class Windows {
  private Windows() {}

  static Relation translate(PlanTranslator plans, Window window, Needs needs) {
    Map<ExprId, Expression> results = new LinkedHashMap<>();
    List<Attribute> passed = needs.wanted(window.child().output());
    results.putAll(Prepared.byId(passed));
    results.putAll(Prepared.byId(needs.wanted(window.windowExpressions())));
    Relation input = plans.translate(window.child(), Needs.of(results.values()));
    if (!input.order().isEmpty()) {
      throw new Declined("a window over a sorted subquery, whose order Spark keeps among ties");
    }
    ExpressionTranslator translator = plans.over(input.columns());

    Parts parts = new Parts();
    results.replaceAll(
        (id, result) ->
            Parts.replace(
                result,
                node -> {
                  if (node instanceof Attribute column) {
                    return parts.keep(column, translator.translate(column));
                  }
                  return node instanceof WindowExpression call
                      ? split(call, translator, parts)
                      : null;
                }));
    return plans.compute(input.select(plans.context(), parts.values(), Sql.EMPTY), results);
  }

  private static Expression split(
      WindowExpression call, ExpressionTranslator translator, Parts parts) {
    WindowSpecDefinition spec = call.windowSpec();
    if (call.windowFunction() instanceof AggregateExpression aggregate) {
      Sql over = Frames.withFrame(spec, translator);
      return AggregateFunctions.split(
          AggregateCall.of(aggregate, translator, over, () -> Sql.EMPTY), parts);
    }
    Sql value;
    if (call.windowFunction() instanceof NthValue nth) {
      Sql arguments = Sql.commas(translator.translate(nth.children()));
      value =
          valueInFrame(
              Sql.clause("nth_value"),
              arguments,
              nth.ignoreNulls(),
              Frames.withFrame(spec, translator));
    } else {
      value =
          Sql.clause(
              "??",
              function(call.windowFunction(), translator),
              Frames.withoutFrame(spec, translator));
    }
    return parts.add(Types.cast(value, call.dataType()), call.dataType());
  }

  static Sql valueInFrame(Sql function, Sql arguments, boolean skipsNulls, Sql over) {
    return Sql.clause(
        "?(??)?", function, arguments, skipsNulls ? Sql.clause(" IGNORE NULLS") : Sql.EMPTY, over);
  }

  private static Sql function(Expression function, ExpressionTranslator translator) {
    if (function instanceof RowNumber) {
      return Sql.clause("row_number()");
    } else if (function instanceof Rank) {
      return Sql.clause("rank()");
    } else if (function instanceof DenseRank) {
      return Sql.clause("dense_rank()");
    } else if (function instanceof PercentRank) {
      return Sql.clause("percent_rank()");
    } else if (function instanceof CumeDist) {
      return Sql.clause("cume_dist()");
    } else if (function instanceof NTile tiles) {
      return Sql.clause("ntile(?)", translator.translate(tiles.buckets()));
    } else if (function instanceof FrameLessOffsetWindowFunction shift && !shift.ignoreNulls()) {
      // The children are the value, the offset as written, and the default.
      List<Expression> children = Scala.list(shift.children());
      return Sql.clause(
          "?(?, ?, ?)",
          shift instanceof Lag ? Sql.clause("lag") : Sql.clause("lead"),
          Types.cast(translator.translate(shift.input()), shift.dataType()),
          translator.translate(shift instanceof Lag lag ? lag.inputOffset() : shift.offset()),
          Types.cast(translator.translate(children.get(2)), shift.dataType()));
    }
    throw new Declined("the window function " + function.prettyName());
  }
}
