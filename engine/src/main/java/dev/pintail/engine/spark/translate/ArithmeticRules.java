package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.DuckType;
import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import java.math.BigInteger;
import org.apache.spark.sql.catalyst.expressions.*;
import org.apache.spark.sql.types.*;
import org.jspecify.annotations.Nullable;

/**
 * Arithmetic. DuckDB raises an error on overflow, and Spark then decides what the overflow means.
 *
 * <p>Operators go by their function names: DuckDB rewrites {@code x + 1 > 5} as {@code x > 4}, and
 * so would miss an overflow that Spark reports, but leaves {@code add(x, 1)} alone.
 */
final class ArithmeticRules {
  private ArithmeticRules() {}

  static void register(Rules rules) {
    rules.on(Add.class, (e, t) -> binary(Sql.clause("add"), e, t));
    rules.on(Subtract.class, (e, t) -> binary(Sql.clause("subtract"), e, t));
    rules.on(Multiply.class, (e, t) -> binary(Sql.clause("multiply"), e, t));
    rules.on(UnaryMinus.class, (e, t) -> unary(Sql.clause("subtract"), e, t));
    rules.on(Abs.class, (e, t) -> unary(Sql.clause("abs"), e, t));
    rules.template(UnaryPositive.class, "?");
    rules.on(
        Divide.class,
        (e, t) -> e.dataType() instanceof DoubleType ? divide(Sql.clause("/"), e, t) : null);
    rules.on(
        Remainder.class,
        (e, t) -> e.dataType() instanceof IntegralType ? divide(Sql.clause("%"), e, t) : null);
    rules.on(
        IntegralDivide.class,
        (e, t) -> e.left().dataType() instanceof LongType ? divide(Sql.clause("//"), e, t) : null);
    rules.template(BitwiseAnd.class, "? & ?");
    rules.template(BitwiseOr.class, "? | ?");
    rules.template(BitwiseXor.class, "xor(?, ?)");
    rules.on(Round.class, ArithmeticRules::round);
    rules.on(Floor.class, (e, t) -> toWhole(Sql.clause("floor"), e, t));
    rules.on(Ceil.class, (e, t) -> toWhole(Sql.clause("ceil"), e, t));
    rules.on(UnscaledValue.class, ArithmeticRules::unscaled);
  }

  /** Turns a negative zero into 0.0, and hides any value's origin from DuckDB's optimiser. */
  static Sql plusZero(Sql value, DataType type) {
    return Sql.clause("add(?, ?)", value, Types.cast(Sql.whole(0), type));
  }

  /** The try_ functions expect overflow, so it must not end the query. */
  static boolean raisesOnOverflow(BinaryArithmetic e) {
    return !e.evalMode().equals(EvalMode.TRY());
  }

  private static @Nullable Sql binary(Sql function, BinaryArithmetic e, ExpressionTranslator t) {
    if (!(e.dataType() instanceof NumericType) || !raisesOnOverflow(e)) {
      return null;
    } else if (e.dataType() instanceof DecimalType) {
      return Decimals.apply(function, e, t);
    }
    return t.context()
        .fallible(Sql.clause("?(?, ?)", function, t.translate(e.left()), t.translate(e.right())));
  }

  private static @Nullable Sql unary(Sql function, UnaryExpression e, ExpressionTranslator t) {
    // Spark rounds a negated decimal, and so a negative one's absolute value, to 34 digits.
    boolean rounds = e.dataType() instanceof DecimalType decimal && decimal.precision() > 34;
    return e.dataType() instanceof NumericType && !rounds
        ? t.context().fallible(Sql.clause("?(?)", function, t.translate(e.child())))
        : null;
  }

  /** A cast to fewer decimals rounds half away from zero, as Spark's round does. */
  private static @Nullable Sql round(Round e, ExpressionTranslator t) {
    return e.dataType() instanceof DecimalType
            && e.scale() instanceof Literal literal
            && literal.value() instanceof Integer scale
            && scale >= 0
        ? t.context().fallible(Types.cast(t.translate(e.child()), e.dataType()))
        : null;
  }

  private static Sql toWhole(Sql function, UnaryExpression e, ExpressionTranslator t) {
    if (e.child().dataType() instanceof LongType) {
      return t.translate(e.child());
    }
    return t.context()
        .fallible(Types.cast(Sql.clause("?(?)", function, t.translate(e.child())), e.dataType()));
  }

  /** Leaves a zero divisor to Catalyst, which gives NULL or its own error, as the mode says. */
  private static Sql divide(Sql operator, BinaryArithmetic e, ExpressionTranslator t) {
    Sql divisor = t.translate(e.right());
    Sql quotient = t.context().fallible(Sql.of("? ? ?", t.translate(e.left()), operator, divisor));
    if (e.right() instanceof Literal literal
        && literal.value() instanceof Number n
        && n.doubleValue() != 0) {
      return quotient;
    }
    Sql byZero = e.failOnError() ? t.callback(e) : Sql.NULL;
    return Sql.of("CASE WHEN ? = 0 THEN ? ELSE ? END", divisor, byZero, quotient);
  }

  private static Sql unscaled(UnscaledValue e, ExpressionTranslator t) {
    int scale = ((DecimalType) e.child().dataType()).scale();
    Sql unit =
        Sql.cast(
            Sql.text(BigInteger.TEN.pow(scale).toString()), DuckType.decimal(scale + 1, 0).sql());
    int digits = ((DecimalType) e.child().dataType()).precision() + scale;
    Sql value = t.translate(e.child());
    Sql roomy =
        digits <= Decimal.MAX_LONG_DIGITS()
            ? value
            : Sql.cast(value, DuckType.decimal(38, scale).sql());
    return Types.cast(Sql.clause("multiply(?, ?)", roomy, unit), e.dataType());
  }
}
