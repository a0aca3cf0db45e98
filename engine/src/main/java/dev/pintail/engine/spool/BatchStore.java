package dev.pintail.engine.spool;

import dev.pintail.engine.Column;
import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.PintailException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps one result's first batches in memory, and the rest on disk. */
final class BatchStore implements AutoCloseable {
  private static final long MEMORY_PER_RESULT = 8L << 20;

  /** A stored batch: either the batch itself or its position in the file. */
  record Stored(int rowCount, long byteSize, @Nullable ColumnBatch inMemory, long position) {}

  private record Loaded(long position, ColumnBatch batch) {}

  private final List<Column> columns;
  private final SpoolSpace space;
  private long reserved;
  private boolean closed;
  private @Nullable BatchFile file;

  /** Clients fetch fewer rows than a batch holds, so they come back for the same one. */
  private volatile @Nullable Loaded lastLoaded;

  BatchStore(List<Column> columns, SpoolSpace space) {
    this.columns = columns;
    this.space = space;
  }

  Stored store(ColumnBatch batch) {
    if (tryReserve(batch.byteSize())) {
      return new Stored(batch.rowCount(), batch.byteSize(), batch, 0);
    }
    try {
      return new Stored(batch.rowCount(), batch.byteSize(), null, file().write(batch));
    } catch (IOException e) {
      throw failure(e);
    }
  }

  ColumnBatch load(Stored stored) {
    if (stored.inMemory() != null) {
      return stored.inMemory();
    }
    Loaded last = lastLoaded;
    if (last != null && last.position() == stored.position()) {
      return last.batch();
    }
    try {
      ColumnBatch batch = file().read(stored.position());
      lastLoaded = new Loaded(stored.position(), batch);
      return batch;
    } catch (IOException e) {
      throw failure(e);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    lastLoaded = null;
    space.release(reserved);
    reserved = 0;
    if (file != null) {
      try {
        file.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private synchronized boolean tryReserve(long bytes) {
    if (closed || reserved + bytes > MEMORY_PER_RESULT || !space.tryReserve(bytes)) {
      return false;
    }
    reserved += bytes;
    return true;
  }

  private synchronized BatchFile file() throws IOException {
    if (closed) {
      throw PintailException.cancelled();
    }
    if (file == null) {
      file = new BatchFile(space, columns);
    }
    return file;
  }

  private synchronized PintailException failure(IOException cause) {
    if (closed) {
      return PintailException.cancelled();
    }
    return new PintailException(
        "PINTAIL_SPOOL_FAILED",
        "53100",
        "Cannot keep the result under %s: %s. Close other results, or see spark.local.dir and spark.pintail.limit.spool."
            .formatted(space.folder(), cause.getMessage()),
        cause);
  }
}
