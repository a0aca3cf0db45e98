package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.DuckType;
import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.*;
import org.apache.spark.sql.types.DataType;

/**
 * Turns an expression into a call back to Catalyst. Its scalar arguments are computed by DuckDB;
 * constants, and whatever has a type that cannot cross, stay inside the call.
 */
final class CallbackBinder {
  private static final String BUILT_IN = Expression.class.getPackageName();

  private final List<Expression> arguments = new ArrayList<>();

  private CallbackBinder() {}

  static Sql call(Expression expression, ExpressionTranslator translator) {
    CallbackBinder binder = new CallbackBinder();
    Expression bound = binder.inside(expression);
    List<DataType> types = binder.arguments.stream().map(Expression::dataType).toList();
    List<Sql> values = new ArrayList<>();
    List<DuckType> parameters = new ArrayList<>();
    for (Expression argument : binder.arguments) {
      values.add(CallbackValues.send(translator.translate(argument), argument.dataType()));
      parameters.add(CallbackValues.carrier(argument.dataType()));
    }
    Context context = translator.context();
    long id = context.addCallback(new CatalystCallback(bound, types, context.conf()));
    DataType result = expression.dataType();
    try {
      return CallbackValues.receive(
          context.functions().call(id, values, parameters, CallbackValues.carrier(result)), result);
    } catch (SQLException e) {
      throw new Declined("DuckDB refused a callback: " + e.getMessage());
    }
  }

  private Expression inside(Expression node) {
    boolean lambdaPart = node instanceof NamedLambdaVariable || node instanceof LambdaFunction;
    if (node instanceof Attribute
        || node instanceof OuterReference
        || node instanceof SubqueryExpression) {
      throw new Declined("the type " + node.dataType().sql());
    }
    if (!lambdaPart && !isPureBuiltIn(node)) {
      throw new Declined("the function " + node.prettyName());
    }
    return node.mapChildren(this::argumentOrInside);
  }

  private Expression argumentOrInside(Expression child) {
    if (child instanceof Literal) {
      return child;
    } else if (!Types.isNative(child.dataType()) || usesLambdaFromOutside(child)) {
      return inside(child);
    }
    arguments.add(child);
    return new BoundReference(arguments.size() - 1, child.dataType(), true);
  }

  private static boolean usesLambdaFromOutside(Expression node) {
    return node instanceof LambdaFunction
        || node.exists(
            use ->
                use instanceof NamedLambdaVariable variable
                    && !node.exists(
                        owner ->
                            owner instanceof LambdaFunction lambda
                                && Scala.list(lambda.arguments()).stream()
                                    .anyMatch(
                                        argument -> argument.exprId().equals(variable.exprId()))));
  }

  /** Users' functions need their own classes and a task around them; random ones need an order. */
  private static boolean isPureBuiltIn(Expression node) {
    return node.getClass().getPackageName().startsWith(BUILT_IN)
        && node.deterministic()
        && !(node instanceof Unevaluable)
        && !(node instanceof UserDefinedExpression)
        && !(node instanceof Generator)
        // Spark's optimiser narrows their schemas, which changes what counts as malformed.
        && !(node instanceof JsonToStructs || node instanceof CsvToStructs);
  }
}
