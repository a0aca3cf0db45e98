package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One column of a batch, immutable and packed so that it can go to a disk or a socket as it is.
 *
 * <p>Values lie end to end in big-endian order. A value of varying length follows its 4-byte
 * length. A NULL takes the place of a zero or of an empty value.
 */
public final class ColumnVector implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Storage storage;
  private final int size;
  private final byte[] nulls;
  private final byte[] values;
  private transient volatile int @Nullable [] offsets;

  /** Takes over the two arrays, laid out as {@link #nullBitmap} and {@link #packedValues} say. */
  public ColumnVector(Storage storage, int size, byte[] nulls, byte[] values) {
    this.storage = storage;
    this.size = size;
    this.nulls = nulls;
    this.values = values;
  }

  public Storage storage() {
    return storage;
  }

  public int size() {
    return size;
  }

  /**
   * Bit {@code row % 8} of byte {@code row / 8} is set for a NULL. Trailing zero bytes are left
   * out. The array is shared: do not change it.
   */
  public byte[] nullBitmap() {
    return nulls;
  }

  /** Every value, packed as the class comment says. The array is shared: do not change it. */
  public byte[] packedValues() {
    return values;
  }

  public boolean isNull(int row) {
    return row >> 3 < nulls.length && (nulls[row >> 3] & (1 << (row & 7))) != 0;
  }

  /** A Boolean, Byte, Short, Integer, Long, Double, String or byte array, by the storage. */
  public @Nullable Object get(int row) {
    if (isNull(row)) {
      return null;
    }
    int at = offsetOf(row);
    ByteBuffer buffer = ByteBuffer.wrap(values);
    return switch (storage) {
      case BOOLEAN -> values[at] != 0;
      case INT8 -> values[at];
      case INT16 -> buffer.getShort(at);
      case INT32 -> buffer.getInt(at);
      case INT64 -> buffer.getLong(at);
      case FLOAT64 -> buffer.getDouble(at);
      case TEXT -> new String(values, at + Integer.BYTES, buffer.getInt(at), UTF_8);
      case BYTES -> Arrays.copyOfRange(values, at + Integer.BYTES, offsetOf(row + 1));
    };
  }

  /** Where a row starts in the packed values; {@code size()} gives their end. */
  int offsetOf(int row) {
    if (storage.width() > 0) {
      return row * storage.width();
    }
    int[] known = offsets;
    if (known == null) {
      known = new int[size + 1];
      ByteBuffer buffer = ByteBuffer.wrap(values);
      for (int i = 0; i < size; i++) {
        known[i + 1] = known[i] + Integer.BYTES + buffer.getInt(known[i]);
      }
      offsets = known;
    }
    return known[row];
  }
}
