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
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Batches on disk. The file is unlinked as it opens, so that a crash leaves nothing behind. */
final class BatchFile implements Closeable {
  /** A result never takes the last of a disk, which the metastore may be on. */
  private static final long DISK_RESERVE = 128L << 20;

  /** A result leaves a quarter of its own size free, so the one that fails is the large one. */
  private static final int LEFT_FOR_OTHERS = 4;

  /** The JDK keeps, for each thread, a native buffer as large as its largest transfer. */
  private static final int LARGEST_TRANSFER = 256 << 10;

  private final List<Column> columns;
  private final FileStore disk;
  private final FileChannel channel;
  private final SpoolSpace space;
  private long end;
  private boolean closed;

  BatchFile(SpoolSpace space, List<Column> columns) throws IOException {
    this.space = space;
    Path folder = space.folder();
    this.columns = columns;
    // Cleaners of temporary folders remove an empty one under a long-running server.
    Files.createDirectories(folder);
    this.disk = Files.getFileStore(folder);
    Path file = Files.createTempFile(folder, "result-", ".spool");
    this.channel = FileChannel.open(file, READ, WRITE, DELETE_ON_CLOSE);
  }

  /** Appends a batch and returns its position. Threads may append at once. */
  long write(ColumnBatch batch) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(headerSize()).putInt(batch.rowCount());
    for (ColumnVector vector : batch.vectors()) {
      header.putInt(vector.nullBitmap().length).putInt(vector.packedValues().length);
    }
    long start = reserve(header.capacity() + batch.byteSize());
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
  public synchronized void close() throws IOException {
    closed = true;
    space.countOnDisk(-end);
    end = 0;
    channel.close();
  }

  private synchronized long reserve(long bytes) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    long left = Math.min(disk.getUsableSpace() - DISK_RESERVE, space.diskAllowance()) - bytes;
    if (left < end / LEFT_FOR_OTHERS) {
      throw new IOException("after " + (end >> 20) + " MB, too little room is left");
    }
    space.countOnDisk(bytes);
    end += bytes;
    return end - bytes;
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
