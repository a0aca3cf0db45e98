package dev.pintail.engine.duckdb;

import java.util.concurrent.atomic.AtomicLong;

/** The memory beside DuckDB's limit, which queries take for what DuckDB does not count. */
public final class Headroom {
  private final long bytes;
  private final AtomicLong free;

  Headroom(long bytes) {
    this.bytes = bytes;
    this.free = new AtomicLong(bytes);
  }

  public long bytes() {
    return bytes;
  }

  public boolean tryTake(long wanted) {
    return free.getAndUpdate(left -> left >= wanted ? left - wanted : left) >= wanted;
  }

  public void giveBack(long taken) {
    free.addAndGet(taken);
  }
}
