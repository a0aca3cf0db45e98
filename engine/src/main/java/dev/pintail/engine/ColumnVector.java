package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Supplier;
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
  private final int packedLength;
  private final transient @Nullable Supplier<InputStream> source;
  private volatile byte @Nullable [] values;
  private transient volatile int @Nullable [] offsets;

  /** Takes over the two arrays, laid out as {@link #nullBitmap} and {@link #packedValues} say. */
  public ColumnVector(Storage storage, int size, byte[] nulls, byte[] values) {
    this.storage = storage;
    this.size = size;
    this.nulls = nulls;
    this.packedLength = values.length;
    this.source = null;
    this.values = values;
  }

  /** A vector whose values stay where they are until they are wanted. It is not serialisable. */
  public ColumnVector(
      Storage storage, int size, byte[] nulls, int packedLength, Supplier<InputStream> source) {
    this.storage = storage;
    this.size = size;
    this.nulls = nulls;
    this.packedLength = packedLength;
    this.source = source;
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
    byte[] known = values;
    if (known == null) {
      known = new byte[packedLength];
      try (InputStream in = openValues()) {
        new DataInputStream(in).readFully(known);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      values = known;
    }
    return known;
  }

  public int packedLength() {
    return packedLength;
  }

  /**
   * The packed values, without bringing them all into memory. They can be read until the stream is
   * closed, even if their result is closed first.
   *
   * @throws PintailException if their result has failed or is closed already
   */
  public InputStream openValues() {
    byte[] known = values;
    return known != null ? new ByteArrayInputStream(known) : Objects.requireNonNull(source).get();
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
    byte[] packed = packedValues();
    ByteBuffer buffer = ByteBuffer.wrap(packed);
    return switch (storage) {
      case BOOLEAN -> packed[at] != 0;
      case INT8 -> packed[at];
      case INT16 -> buffer.getShort(at);
      case INT32 -> buffer.getInt(at);
      case INT64 -> buffer.getLong(at);
      case FLOAT64 -> buffer.getDouble(at);
      case TEXT -> new String(packed, at + Integer.BYTES, buffer.getInt(at), UTF_8);
      case BYTES -> Arrays.copyOfRange(packed, at + Integer.BYTES, offsetOf(row + 1));
    };
  }

  /** Where a row starts in the packed values; {@code size()} gives their end. */
  public int offsetOf(int row) {
    if (storage.width() > 0) {
      return row * storage.width();
    }
    int[] known = offsets;
    if (known == null) {
      known = new int[size + 1];
      ByteBuffer buffer = ByteBuffer.wrap(packedValues());
      for (int i = 0; i < size; i++) {
        known[i + 1] = known[i] + Integer.BYTES + buffer.getInt(known[i]);
      }
      offsets = known;
    }
    return known[row];
  }
}
