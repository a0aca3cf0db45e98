package dev.pintail.server.session;

import java.time.Duration;

/** When a client last used a session or an operation. */
public final class LastUse {
  private volatile long nanos = System.nanoTime();

  void touch() {
    nanos = System.nanoTime();
  }

  public Duration idleTime() {
    return Duration.ofNanos(System.nanoTime() - nanos);
  }

  boolean isOlderThan(Duration age) {
    return idleTime().compareTo(age) > 0;
  }
}
