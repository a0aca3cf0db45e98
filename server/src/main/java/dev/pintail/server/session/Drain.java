package dev.pintail.server.session;

import dev.pintail.server.operation.Operation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The grace period of a stopping server. */
public final class Drain {
  private static final Logger LOG = LoggerFactory.getLogger(Drain.class);
  private static final long CHECK_NANOS = Duration.ofMillis(50).toNanos();
  private static final Duration JUST_NOW = Duration.ofSeconds(1);

  /** Clients sleep for up to five seconds between polls. */
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(6);

  private Drain() {}

  /** Refuses new work, and waits until the work under way has been collected or the time is up. */
  public static void await(Sessions sessions, Duration grace) {
    sessions.refuseNewWork();
    long start = System.nanoTime();
    List<SessionOperation> awaited = new ArrayList<>();
    sessions.all().forEach(session -> awaited.addAll(sessions.operationsOf(session)));
    awaited.removeIf(open -> isDone(open, JUST_NOW));
    if (!awaited.isEmpty()) {
      LOG.info("Waiting up to {} s for {} statements", grace.toSeconds(), awaited.size());
    }
    while (!awaited.isEmpty() && Duration.ofNanos(System.nanoTime() - start).compareTo(grace) < 0) {
      LockSupport.parkNanos(CHECK_NANOS);
      awaited.removeIf(open -> isDone(open, LONGEST_PAUSE));
    }
  }

  private static boolean isDone(SessionOperation open, Duration patience) {
    Operation operation = open.operation();
    return (operation.isClosed() && operation.hasEnded())
        || operation.rows().isExhausted()
        || (operation.endedBefore(patience) && open.lastUse().isOlderThan(patience));
  }
}
