package dev.pintail.engine;

/** How a {@link ColumnVector} holds its values. */
public enum Storage {
  BOOLEAN(1),
  INT8(1),
  INT16(2),
  INT32(4),
  INT64(8),
  FLOAT64(8),
  /** Valid UTF-8. */
  TEXT(0),
  BYTES(0);

  private final int width;

  Storage(int width) {
    this.width = width;
  }

  /** Bytes per value, or zero where values vary in length. */
  public int width() {
    return width;
  }
}
