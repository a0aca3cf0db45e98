package dev.pintail.engine;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/** The memory of the whole process, and its split between the heap and the native engine. */
public record MemoryBudget(long bytes) {
  public static final String SETTING = "spark.pintail.memory";

  /** Spark does not start in a smaller heap. */
  private static final long SMALLEST_HEAP = 512L << 20;

  private static final long SMALLEST_NATIVE = 256L << 20;

  /** Java's classes, compiled code and stacks, and DuckDB's library. */
  private static final long FIXED_OVERHEAD = 600L << 20;

  /** Three quarters of the machine, or of the container. */
  public static MemoryBudget ofMachine() {
    long machine =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    return new MemoryBudget(machine / 4 * 3);
  }

  public long defaultHeap() {
    return Math.max(SMALLEST_HEAP, bytes / 4);
  }

  /** Whether a heap of this size leaves the native engine enough to work with. */
  public boolean fits(long heap) {
    return beside(heap) >= SMALLEST_NATIVE;
  }

  public long nativeBytes(long heap) {
    return Math.max(SMALLEST_NATIVE, beside(heap));
  }

  /** What a budget leaves for the allocations that DuckDB does not count against this limit. */
  public static long headroomBeside(long nativeBytes) {
    return nativeBytes / 3;
  }

  /**
   * DuckDB's limit leaves out some of its allocations, and what the allocator has yet to return.
   */
  private long beside(long heap) {
    return (bytes - heap - FIXED_OVERHEAD) / 4 * 3;
  }
}
