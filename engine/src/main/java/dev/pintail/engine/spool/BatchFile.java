package dev.pintail.engine.spool;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.pintail.engine.Column;
import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.ColumnVector;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Batches on disk. The file is unlinked as it opens, so that a crash leaves nothing behind. */
final class BatchFile implements Closeable {
  /** A result never takes the last of a disk, which the metastore may be on. */
  private static final long DISK_RESERVE = 128L << 20;

  /** The JDK keeps, for each thread, a native buffer as large as its largest transfer. */
  private static final int LARGEST_TRANSFER = 256 << 10;

  private final List<Column> columns;
  private final FileStore disk;
  private final FileChannel channel;
  private final AtomicLong end = new AtomicLong();

  BatchFile(Path folder, List<Column> columns) throws IOException {
    this.columns = columns;
    // Cleaners of temporary folders remove an empty one under a long-running server.
    Files.createDirectories(folder);
    this.disk = Files.getFileStore(folder);
    Path file = Files.createTempFile(folder, "result-", ".spool");
    this.channel = FileChannel.open(file, READ, WRITE, DELETE_ON_CLOSE);
  }

  /** Appends a batch and returns its position. Threads may append at once. */
  long write(ColumnBatch batch) throws IOException {
    if (disk.getUsableSpace() < DISK_RESERVE + batch.byteSize()) {
      throw new IOException("less than " + (DISK_RESERVE >> 20) + " MB is free on its disk");
    }
    ByteBuffer header = ByteBuffer.allocate(headerSize()).putInt(batch.rowCount());
    for (ColumnVector vector : batch.vectors()) {
      header.putInt(vector.nullBitmap().length).putInt(vector.packedValues().length);
    }
    long start = end.getAndAdd(header.capacity() + batch.byteSize());
    long position = writeFully(header.array(), start);
    for (ColumnVector vector : batch.vectors()) {
      position = writeFully(vector.nullBitmap(), position);
      position = writeFully(vector.packedValues(), position);
    }
    return start;
  }

  ColumnBatch read(long start) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(headerSize());
    long position = readFully(header.array(), start);
    int rows = header.getInt();
    List<ColumnVector> vectors = new ArrayList<>();
    for (Column column : columns) {
      byte[] nulls = new byte[header.getInt()];
      byte[] values = new byte[header.getInt()];
      position = readFully(values, readFully(nulls, position));
      vectors.add(new ColumnVector(column.type().kind().storage(), rows, nulls, values));
    }
    return new ColumnBatch(vectors);
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  private int headerSize() {
    return Integer.BYTES * (1 + 2 * columns.size());
  }

  private long writeFully(byte[] bytes, long position) throws IOException {
    int done = 0;
    while (done < bytes.length) {
      done += channel.write(nextTransfer(bytes, done), position + done);
    }
    return position + done;
  }

  private long readFully(byte[] bytes, long position) throws IOException {
    int done = 0;
    while (done < bytes.length) {
      int count = channel.read(nextTransfer(bytes, done), position + done);
      if (count < 0) {
        throw new EOFException("the file ends early");
      }
      done += count;
    }
    return position + done;
  }

  private static ByteBuffer nextTransfer(byte[] bytes, int done) {
    return ByteBuffer.wrap(bytes, done, Math.min(LARGEST_TRANSFER, bytes.length - done));
  }
}
