package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.*;

/** Translates {@link Prepared} expressions: by a rule where one is exact, else by a callback. */
record ExpressionTranslator(Context context, Scope scope) {
  Sql translate(Expression expression) {
    Types.of(expression.dataType());
    if (expression instanceof OuterReference reference) {
      if (Types.isFloating(reference.dataType())) {
        throw new Declined("a subquery that refers to an outer floating-point column");
      }
      return scope.outerColumn(reference);
    } else if (expression instanceof Attribute column) {
      return scope.column(column);
    } else if (expression instanceof Literal literal) {
      return Literals.of(literal.value(), literal.dataType());
    } else if (expression instanceof Alias alias) {
      return translate(alias.child());
    }
    boolean scalarArguments =
        expression instanceof SubqueryExpression
            || expression.children().forall(child -> Types.isNative(child.dataType()));
    Sql byRule = scalarArguments ? Rules.ALL.apply(expression, this) : null;
    return byRule != null ? byRule : callback(expression);
  }

  List<Sql> translate(scala.collection.Seq<Expression> expressions) {
    return Scala.list(expressions).stream().map(this::translate).toList();
  }

  /**
   * Translates a value to group, sort or join by. DuckDB takes the two floating-point zeros for one
   * key and may hand back either for the column itself, so the key is a copy with only 0.0.
   */
  Sql key(Expression expression) {
    Sql value = translate(expression);
    return Types.isFloating(expression.dataType()) && !(expression instanceof Literal)
        ? ArithmeticRules.plusZero(value, expression.dataType())
        : value;
  }

  /** Has Catalyst compute an expression from the values of its arguments. */
  Sql callback(Expression expression) {
    return CallbackBinder.call(expression, this);
  }

  PlanTranslator subquery() {
    return new PlanTranslator(context, scope);
  }
}
