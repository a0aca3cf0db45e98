package dev.pintail.server.operation;

/** Where an operation is in its life. It only ever moves down this list. */
public enum State {
  QUEUED,
  RUNNING,
  /** Rows can be fetched while more are produced, so the statement can still fail. */
  STREAMING,
  FINISHED,
  FAILED,
  CANCELLED,
  TIMED_OUT;

  /** Whether a client has nothing to act on yet. */
  public boolean isPending() {
    return this == QUEUED || this == RUNNING;
  }

  public boolean hasEnded() {
    return !isPending() && this != STREAMING;
  }

  boolean allows(State next) {
    return next.compareTo(this) > 0 && !hasEnded();
  }
}
