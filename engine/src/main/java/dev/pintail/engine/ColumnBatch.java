package dev.pintail.engine;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some rows of a result, column by column. It has at least one column, even with no rows. */
public record ColumnBatch(List<ColumnVector> vectors) implements Serializable {
  /** Packs rows whose values are of the kinds that {@link VectorBuilder#add} takes. */
  public static ColumnBatch ofRows(
      List<Column> columns, List<? extends List<? extends @Nullable Object>> rows) {
    List<ColumnVector> vectors = new ArrayList<>();
    for (int column = 0; column < columns.size(); column++) {
      VectorBuilder builder = new VectorBuilder(columns.get(column).type().kind().storage());
      for (List<? extends @Nullable Object> row : rows) {
        builder.add(row.get(column));
      }
      vectors.add(builder.build());
    }
    return new ColumnBatch(vectors);
  }

  public int rowCount() {
    return vectors.get(0).size();
  }

  public long byteSize() {
    long bytes = 0;
    for (ColumnVector vector : vectors) {
      bytes += vector.packedLength() + vector.nullBitmap().length;
    }
    return bytes;
  }
}
