package dev.pintail.server.metadata;

import dev.pintail.engine.Column;
import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.Result;
import dev.pintail.engine.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The answer to a metadata call: a statement whose rows are all in memory before it runs. */
final class Listing implements Statement, Result {
  private final List<Column> columns;
  private final List<List<@Nullable Object>> rows = new ArrayList<>();

  Listing(List<Column> columns) {
    this.columns = columns;
  }

  /** Adds a row. Columns beyond the given values are NULL. */
  Listing add(@Nullable Object... values) {
    rows.add(Arrays.asList(Arrays.copyOf(values, columns.size())));
    return this;
  }

  @Override
  public List<Column> columns() {
    return columns;
  }

  @Override
  public ColumnBatch read(long firstRow, int maxRows) {
    return ColumnBatch.ofRows(
        columns,
        rows.subList(
            (int) Math.min(firstRow, rows.size()),
            (int) Math.min(firstRow + maxRows, rows.size())));
  }

  @Override
  public OptionalLong modifiedRows() {
    return OptionalLong.empty();
  }

  @Override
  public void run(Consumer<Result> onReady) {
    onReady.accept(this);
  }

  @Override
  public Progress progress() {
    return new Progress("", 1);
  }

  @Override
  public void cancel() {}

  @Override
  public void close() {}
}
