package dev.pintail.engine.spark.parquet;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Columns;
import dev.pintail.engine.spark.support.Declined;
import java.util.Map;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/**
 * What a file's footer says about how to read it. Files with equal layouts are read together.
 *
 * @param legacyDates whether dates and timestamps are in the Julian and Gregorian hybrid calendar,
 *     which Spark converts as it reads and DuckDB does not
 * @param legacyInt96 the same for INT96 timestamps
 */
record FileLayout(MessageType schema, boolean legacyDates, boolean legacyInt96) {
  static FileLayout of(FileMetaData footer) {
    Map<String, String> keys = footer.getKeyValueMetaData();
    String spark = keys.get("org.apache.spark.version");
    return new FileLayout(
        footer.getSchema(),
        isBefore(spark, "3.0.0") || keys.containsKey("org.apache.spark.legacyDateTime"),
        isBefore(spark, "3.1.0") || keys.containsKey("org.apache.spark.legacyINT96"));
  }

  /** Compares as text, because Spark does. */
  private static boolean isBefore(@Nullable String version, String release) {
    return version != null && version.compareTo(release) < 0;
  }

  /** The position of the file's column of a name, or -1. */
  int indexOf(String name, boolean caseSensitive) {
    int found = -1;
    for (int i = 0; i < schema.getFieldCount(); i++) {
      String candidate = schema.getFieldName(i);
      if (candidate.equalsIgnoreCase(name)) {
        if (found >= 0 || (caseSensitive && !candidate.equals(name))) {
          throw new Declined("a file has a column that differs from " + name + " only in case");
        }
        found = i;
      }
    }
    return found;
  }

  /** Turns what DuckDB reads from a column into the value that Spark reads as the given type. */
  Sql read(int index, Sql column, DataType type) {
    Type field = schema.getType(index);
    Sql value =
        field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED)
            ? read(
                field.asPrimitiveType().getPrimitiveTypeName(),
                field.getLogicalTypeAnnotation(),
                column,
                type)
            : null;
    if (value == null) {
      throw new Declined(
          "reading %s from the Parquet column '%s'".formatted(type.sql(), describe(field)));
    }
    return value;
  }

  private String describe(Type field) {
    String calendar = legacyDates || legacyInt96 ? " (the file uses the legacy calendar)" : "";
    return (field.isPrimitive() ? field.toString() : "group " + field.getName()) + calendar;
  }

  private @Nullable Sql read(
      PrimitiveTypeName stored,
      @Nullable LogicalTypeAnnotation logical,
      Sql column,
      DataType type) {
    boolean same =
        switch (Columns.kindOf(type)) {
          case BOOLEAN -> stored == PrimitiveTypeName.BOOLEAN;
          case TINYINT -> isSigned(logical, 8);
          case SMALLINT -> isSigned(logical, 16);
          case INT -> logical == null ? stored == PrimitiveTypeName.INT32 : isSigned(logical, 32);
          case BIGINT ->
              logical == null ? stored == PrimitiveTypeName.INT64 : isSigned(logical, 64);
          case FLOAT -> stored == PrimitiveTypeName.FLOAT;
          case DOUBLE -> stored == PrimitiveTypeName.DOUBLE;
          case DECIMAL -> isDecimal(logical, (DecimalType) type);
          case STRING -> LogicalTypeAnnotation.stringType().equals(logical);
          case BINARY -> stored == PrimitiveTypeName.BINARY && logical == null;
          case DATE -> LogicalTypeAnnotation.dateType().equals(logical) && !legacyDates;
          case TIMESTAMP -> stored == PrimitiveTypeName.INT96 && !legacyInt96;
          case TIMESTAMP_NTZ -> isTimestamp(logical, false);
          default -> false;
        };
    if (same) {
      return column;
    }
    return switch (Columns.kindOf(type)) {
      // Hive and Impala wrote strings without saying so.
      case STRING ->
          stored == PrimitiveTypeName.BINARY && logical == null
              ? Sql.clause("decode(?)", column)
              : null;
      // Instants are kept without a zone, so that DuckDB's own time zone never matters.
      case TIMESTAMP ->
          isTimestamp(logical, true) && !legacyDates
              ? Sql.clause("make_timestamp(epoch_us(?))", column)
              : null;
      default -> null;
    };
  }

  private static boolean isSigned(@Nullable LogicalTypeAnnotation logical, int bits) {
    return LogicalTypeAnnotation.intType(bits, true).equals(logical);
  }

  private static boolean isDecimal(@Nullable LogicalTypeAnnotation logical, DecimalType type) {
    return LogicalTypeAnnotation.decimalType(type.scale(), type.precision()).equals(logical);
  }

  private static boolean isTimestamp(@Nullable LogicalTypeAnnotation logical, boolean instant) {
    return LogicalTypeAnnotation.timestampType(instant, TimeUnit.MICROS).equals(logical)
        || LogicalTypeAnnotation.timestampType(instant, TimeUnit.MILLIS).equals(logical);
  }
}
