package dev.pintail.server.operation;

import dev.pintail.engine.PintailException;

/** The errors that operations end with, besides the engine's own. */
public final class Failures {
  private Failures() {}

  public static PintailException stopping() {
    return new PintailException("PINTAIL_SERVER_STOPPING", "08004", "The server is stopping.");
  }

  /** The failure as a client should see it. */
  public static PintailException forClient(Throwable failure) {
    if (failure instanceof PintailException known) {
      return known;
    }
    return new PintailException(
        "PINTAIL_INTERNAL_ERROR",
        "XX000",
        failure.toString().lines().findFirst().orElse("") + " (the server's log has the details)",
        failure);
  }

  static PintailException timedOut(long seconds) {
    return new PintailException(
        "PINTAIL_QUERY_TIMEOUT", "HYT00", "Query timed out after " + seconds + " seconds.");
  }

  public static PintailException closed() {
    return cancelled("The statement or its session was closed.");
  }

  public static PintailException cancelled(String why) {
    return new PintailException(PintailException.CANCELLED, "HY008", why);
  }
}
