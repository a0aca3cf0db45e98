package dev.pintail.it.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits for processes that are not this JVM's children, and for what they do. */
public final class Processes {
  private static final Duration HANG_GUARD = Duration.ofMinutes(2);

  private Processes() {}

  /** Unlike {@link ProcessHandle#isAlive}, false for a dead process that nobody has reaped. */
  public static boolean isRunning(ProcessHandle process) {
    try {
      String status = Files.readString(Path.of("/proc/" + process.pid() + "/status"));
      return process.isAlive()
          && !(status.contains("State:\tZ") && status.contains("Threads:\t1\n"));
    } catch (IOException goneOrNotLinux) {
      return process.isAlive();
    }
  }

  public static void awaitEnd(ProcessHandle process) {
    await("process " + process.pid() + " to end", () -> !isRunning(process));
  }

  /** Polls until the condition holds, and throws if it has not after a generous time. */
  public static void await(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > HANG_GUARD.toNanos()) {
        throw new IllegalStateException("Gave up waiting for " + what);
      }
      LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
    }
  }
}
