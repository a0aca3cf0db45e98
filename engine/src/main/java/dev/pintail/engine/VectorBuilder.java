package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Packs values into a {@link ColumnVector}. The caller adds the kind that the storage holds. */
public final class VectorBuilder {
  private static final byte[] EMPTY = {};
  private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;

  private final Storage storage;
  private final BitSet nulls = new BitSet();
  private ByteBuffer values = ByteBuffer.allocate(64);
  private int size;

  public VectorBuilder(Storage storage) {
    this.storage = storage;
  }

  public void addNull() {
    nulls.set(size);
    switch (storage) {
      case FLOAT64 -> addDouble(0);
      case TEXT, BYTES -> addBytes(EMPTY);
      default -> addInteger(0);
    }
  }

  public void addBoolean(boolean value) {
    addInteger(value ? 1 : 0);
  }

  /** Adds a whole number at the storage's width. */
  public void addInteger(long value) {
    reserve(Long.BYTES);
    switch (storage.width()) {
      case 1 -> values.put((byte) value);
      case 2 -> values.putShort((short) value);
      case 4 -> values.putInt((int) value);
      default -> values.putLong(value);
    }
    size++;
  }

  public void addDouble(double value) {
    reserve(Double.BYTES);
    values.putDouble(value);
    size++;
  }

  public void addText(String value) {
    addBytes(value.getBytes(UTF_8));
  }

  public void addBytes(byte[] value) {
    addBytes(value, 0, value.length);
  }

  public void addBytes(byte[] source, int offset, int length) {
    reserve(Integer.BYTES + length);
    values.putInt(length).put(source, offset, length);
    size++;
  }

  /** Adds a value of the kind that {@link ColumnVector#get} returns; any Number will do. */
  public void add(@Nullable Object value) {
    if (value == null) {
      addNull();
      return;
    }
    switch (storage) {
      case BOOLEAN -> addBoolean((Boolean) value);
      case INT8, INT16, INT32, INT64 -> addInteger(((Number) value).longValue());
      case FLOAT64 -> addDouble(((Number) value).doubleValue());
      case TEXT -> addText((String) value);
      case BYTES -> addBytes((byte[]) value);
    }
  }

  public int byteSize() {
    return values.position();
  }

  /** Returns what was added, and starts again from empty. */
  public ColumnVector build() {
    ColumnVector vector =
        new ColumnVector(
            storage, size, nulls.toByteArray(), Arrays.copyOf(values.array(), values.position()));
    values.clear();
    nulls.clear();
    size = 0;
    return vector;
  }

  private void reserve(int bytes) {
    if (values.remaining() < bytes) {
      long wanted = Math.max(2L * values.capacity(), (long) values.position() + bytes);
      values = ByteBuffer.allocate((int) Math.min(wanted, LARGEST_ARRAY)).put(values.flip());
    }
  }
}
