package dev.pintail.engine.spool;

import dev.pintail.engine.Column;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** The memory and the folder that all results share. */
public final class SpoolSpace {
  private final Path folder;
  private final AtomicLong freeMemory;

  public SpoolSpace(Path folder, long memoryBytes) {
    this.folder = folder;
    this.freeMemory = new AtomicLong(memoryBytes);
  }

  public Spool newSpool(List<Column> columns) {
    return new Spool(columns, this);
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
