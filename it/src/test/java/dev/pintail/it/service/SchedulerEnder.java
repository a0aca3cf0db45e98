package dev.pintail.it.service;

/** Runs inside a server, and ends the thread of Spark's scheduler, as a fatal error would. */
public final class SchedulerEnder {
  private SchedulerEnder() {}

  public static String end() {
    Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("dag-scheduler-event-loop"))
        .forEach(Thread::interrupt);
    return "ended";
  }
}
