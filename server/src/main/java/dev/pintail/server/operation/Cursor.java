package dev.pintail.server.operation;

import dev.pintail.engine.ColumnBatch;

/** A client's place in some rows. */
public final class Cursor {
  private final Source source;
  private long batchStart;
  private long batchEnd;
  private volatile boolean exhausted;

  Cursor(Source source) {
    this.source = source;
  }

  /** Reads a batch. A failed read leaves the cursor where it was. */
  public synchronized Page fetch(Direction direction, int maxRows) {
    long start =
        switch (direction) {
          case NEXT -> batchEnd;
          case FIRST -> 0;
          case PRIOR -> Math.max(0, batchStart - maxRows);
        };
    ColumnBatch rows = source.read(start, maxRows);
    batchStart = start;
    batchEnd = start + rows.rowCount();
    exhausted = rows.rowCount() == 0;
    return new Page(start, rows);
  }

  /** Whether the last fetch found the end. */
  public boolean isExhausted() {
    return exhausted;
  }

  public enum Direction {
    NEXT,
    FIRST,
    PRIOR
  }

  public record Page(long firstRow, ColumnBatch rows) {}

  interface Source {
    ColumnBatch read(long firstRow, int maxRows);
  }
}
