package dev.pintail.engine.spark.rows;

import org.apache.arrow.vector.DecimalVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ArrowColumnVector;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatchRow;

/** Reads DuckDB's Arrow batches as Catalyst's rows. */
public final class ArrowRows {
  private ArrowRows() {}

  public static void pack(VectorSchemaRoot batch, StructType schema, RowPacker packer) {
    ColumnVector[] vectors = new ColumnVector[schema.size()];
    for (int column = 0; column < vectors.length; column++) {
      vectors[column] = wrap(batch.getVector(column), schema.fields()[column].dataType());
    }
    ColumnarBatchRow row = new ColumnarBatchRow(vectors);
    for (row.rowId = 0; row.rowId < batch.getRowCount(); row.rowId++) {
      packer.add(row);
    }
  }

  private static ColumnVector wrap(FieldVector vector, DataType type) {
    if (type instanceof DecimalType decimal) {
      DecimalVector decimals = (DecimalVector) vector;
      if (decimals.getScale() != decimal.scale()) {
        throw new IllegalStateException("DuckDB gave " + vector.getField() + " for " + type.sql());
      }
      if (decimal.precision() <= Decimal.MAX_LONG_DIGITS()) {
        return new NarrowDecimals(decimals);
      }
    }
    return new ArrowColumnVector(vector);
  }

  /** Reads the low half of each 128-bit value, and spares a BigDecimal for each. */
  private static final class NarrowDecimals extends ArrowColumnVector {
    private final DecimalVector decimals;

    NarrowDecimals(DecimalVector decimals) {
      super(decimals);
      this.decimals = decimals;
    }

    @Override
    public Decimal getDecimal(int row, int precision, int scale) {
      long unscaled = decimals.getDataBuffer().getLong((long) row * DecimalVector.TYPE_WIDTH);
      return Decimal.createUnsafe(unscaled, precision, scale);
    }
  }
}
