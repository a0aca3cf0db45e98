package dev.pintail.engine.spool;

import dev.pintail.engine.Column;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** The memory and the folder that all results share. */
public final class SpoolSpace {
  private final Path folder;
  private final AtomicLong freeMemory;
  private final long diskLimit;
  private final AtomicLong diskBytes = new AtomicLong();

  public SpoolSpace(Path folder, long memoryBytes) {
    this(folder, memoryBytes, Long.MAX_VALUE);
  }

  public SpoolSpace(Path folder, long memoryBytes, long diskLimit) {
    this.folder = folder;
    this.diskLimit = diskLimit;
    this.freeMemory = new AtomicLong(memoryBytes);
  }

  public Spool newSpool(List<Column> columns) {
    return new Spool(columns, this);
  }

  /** What open results have on disk. */
  public long diskBytes() {
    return diskBytes.get();
  }

  long diskAllowance() {
    return diskLimit - diskBytes.get();
  }

  void countOnDisk(long change) {
    diskBytes.addAndGet(change);
  }

  Path folder() {
    return folder;
  }

  boolean tryReserve(long bytes) {
    return freeMemory.getAndUpdate(free -> free >= bytes ? free - bytes : free) >= bytes;
  }

  void release(long bytes) {
    freeMemory.addAndGet(bytes);
  }
}
