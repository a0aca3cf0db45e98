package dev.pintail.engine.spark;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Ticks at the end of every statement that may have changed a table. Spark keeps file listings for
 * each session and never learns of another session's writes, so a session that finds the clock
 * moved drops what it kept.
 */
final class WriteClock {
  private final AtomicLong ticks = new AtomicLong();

  long now() {
    return ticks.get();
  }

  void tick() {
    ticks.incrementAndGet();
  }
}
