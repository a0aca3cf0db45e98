package dev.pintail.engine;

/**
 * A statement in the server's history. Its texts are bounded, and hold no secrets.
 *
 * @param state QUEUED, RUNNING, FINISHED, FAILED, CANCELLED or TIMED_OUT
 * @param engine empty until one is chosen
 * @param reason why it did not run natively; otherwise empty
 * @param progress an estimate from 0 to 1
 * @param error empty unless it failed or was stopped
 */
public record QueryRecord(
    String id,
    String sessionId,
    String user,
    String client,
    String sql,
    String state,
    long submittedMillis,
    long queuedMillis,
    long runMillis,
    String engine,
    String reason,
    String plan,
    double progress,
    String error) {}
