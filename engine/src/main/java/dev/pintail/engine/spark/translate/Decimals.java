package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.DuckType;
import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import org.apache.spark.sql.catalyst.expressions.*;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/**
 * Decimal addition, subtraction and multiplication.
 *
 * <p>DuckDB keeps operands of up to 18 digits in 64 bits even where the result may need more, and
 * raises an error if it does. Real amounts rarely do, so that is tried first.
 */
final class Decimals {
  private Decimals() {}

  static @Nullable Sql apply(Sql function, BinaryArithmetic e, ExpressionTranslator t) {
    DecimalType result = (DecimalType) e.dataType();
    int exactScale = exactScale(e);
    if (exactScale > DecimalType.MAX_SCALE() - 1) {
      return null;
    }
    Context context = t.context();
    Sql left = t.translate(e.left());
    if (result.precision() > Decimal.MAX_LONG_DIGITS()) {
      if (context.allowsNarrow()) {
        context.noteNarrow();
      } else {
        left = Sql.cast(left, DuckType.decimal(DecimalType.MAX_PRECISION(), scale(e.left())).sql());
      }
    }
    Sql exact = context.fallible(Sql.clause("?(?, ?)", function, left, t.translate(e.right())));
    // Past 38 digits Spark gives up scale, rounding half away from zero as DuckDB's cast does.
    return exactScale == result.scale() ? exact : Types.cast(exact, result);
  }

  /** Whether a decimal expression's translation is sure to hold at most 18 digits. */
  static boolean isNarrow(Expression e, Context context) {
    DecimalType type = (DecimalType) e.dataType();
    if (type.precision() <= Decimal.MAX_LONG_DIGITS()) {
      return true;
    }
    return context.allowsNarrow()
        && (e instanceof Add || e instanceof Subtract || e instanceof Multiply)
        && ArithmeticRules.raisesOnOverflow((BinaryArithmetic) e)
        && exactScale((BinaryArithmetic) e) < Decimal.MAX_LONG_DIGITS()
        && e.children().forall(child -> isNarrow(child, context));
  }

  private static int exactScale(BinaryArithmetic e) {
    int left = scale(e.left());
    int right = scale(e.right());
    return e instanceof Multiply ? left + right : Math.max(left, right);
  }

  private static int scale(Expression e) {
    return ((DecimalType) e.dataType()).scale();
  }
}
