package dev.pintail.server.operation;

import static dev.pintail.server.config.ServerSettings.EXEC_QUEUE_SIZE;
import static dev.pintail.server.config.ServerSettings.EXEC_THREADS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.pintail.engine.PintailException;
import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.support.Threads;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;

/** The threads that run statements, and the one timer that all operations share. */
public final class Workers implements AutoCloseable {
  private static final int IDLE_SECONDS = 60;
  private static final int STOP_SECONDS = 5;

  private final ThreadPoolExecutor pool;
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(
          1, Threads.named("timer"), new ThreadPoolExecutor.DiscardPolicy());

  public Workers(ServerConfig config) {
    int threads = config.get(EXEC_THREADS);
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            IDLE_SECONDS,
            SECONDS,
            new LinkedBlockingQueue<>(config.get(EXEC_QUEUE_SIZE)),
            Threads.named("statement"));
    pool.allowCoreThreadTimeOut(true);
    timer.setRemoveOnCancelPolicy(true);
  }

  void enqueue(Runnable work) {
    try {
      pool.execute(work);
    } catch (RejectedExecutionException e) {
      throw new PintailException(
          "PINTAIL_SERVER_BUSY",
          "53000",
          "Too many statements are running or waiting. Try again later, or raise %s or %s."
              .formatted(EXEC_THREADS.key(), EXEC_QUEUE_SIZE.key()),
          e);
    }
  }

  /** Frees the place of work that has not started. */
  void withdraw(Runnable work) {
    pool.remove(work);
  }

  /** Runs a task that never blocks after a delay. */
  Future<?> after(long seconds, Runnable task) {
    return timer.schedule(task, seconds, SECONDS);
  }

  /** Gives statements that were told to stop a few seconds to do so. */
  @Override
  public void close() {
    timer.shutdownNow();
    pool.shutdown();
    try {
      pool.awaitTermination(STOP_SECONDS, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
