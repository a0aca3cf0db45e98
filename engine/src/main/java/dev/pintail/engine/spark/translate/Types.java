package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.DuckType;
import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Columns;
import dev.pintail.engine.spark.support.Declined;
import org.apache.spark.sql.types.*;
import org.jspecify.annotations.Nullable;

/**
 * How Spark's types are held in DuckDB.
 *
 * <p>A translated expression has the type given here, except that a decimal may have another
 * precision: only its scale is always Spark's, and its value always fits Spark's precision.
 */
final class Types {
  private Types() {}

  static boolean isNative(DataType type) {
    return find(type) != null;
  }

  static DuckType of(DataType type) {
    DuckType found = find(type);
    if (found == null) {
      throw new Declined("the type " + type.sql());
    }
    return found;
  }

  static Sql cast(Sql value, DataType type) {
    return Sql.cast(value, of(type).sql());
  }

  static boolean isFloating(DataType type) {
    return type instanceof FloatType || type instanceof DoubleType;
  }

  private static @Nullable DuckType find(DataType type) {
    return switch (Columns.kindOf(type)) {
      case BOOLEAN -> DuckType.BOOLEAN;
      case TINYINT -> DuckType.TINYINT;
      case SMALLINT -> DuckType.SMALLINT;
      // Intervals are months and microseconds, as inside Catalyst.
      case INT, INTERVAL_YEAR_MONTH, VOID -> DuckType.INTEGER;
      case BIGINT, INTERVAL_DAY_TIME -> DuckType.BIGINT;
      case FLOAT -> DuckType.FLOAT;
      case DOUBLE -> DuckType.DOUBLE;
      case DECIMAL -> decimal((DecimalType) type);
      case STRING -> ((StringType) type).isUTF8BinaryCollation() ? DuckType.VARCHAR : null;
      case BINARY -> DuckType.BLOB;
      case DATE -> DuckType.DATE;
      // An instant is its time in UTC, so that DuckDB's own time zone never matters.
      case TIMESTAMP, TIMESTAMP_NTZ -> DuckType.TIMESTAMP;
      default -> null;
    };
  }

  private static @Nullable DuckType decimal(DecimalType type) {
    return type.scale() < 0 ? null : DuckType.decimal(type.precision(), type.scale());
  }
}
