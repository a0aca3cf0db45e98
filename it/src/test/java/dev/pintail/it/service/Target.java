package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.function.Executable;

/**
 * A promised time. It is printed, and checked only with {@code -Dtimed=true} on a quiet machine.
 */
final class Target {
  private Target() {}

  /** A server that has been up for a while has compiled its code. */
  static int warmUps() {
    return Boolean.getBoolean("timed") ? 30 : 0;
  }

  static void within(Duration limit, String what, Executable step) throws Throwable {
    long start = System.nanoTime();
    step.execute();
    report(limit, what, Duration.ofNanos(System.nanoTime() - start));
  }

  static void report(Duration limit, String what, Duration taken) {
    System.out.printf("%6d ms of %5d: %s%n", taken.toMillis(), limit.toMillis(), what);
    if (Boolean.getBoolean("timed")) {
      assertThat(taken).as(what).isLessThan(limit);
    }
  }
}
