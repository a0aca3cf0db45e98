package dev.pintail.server.launch;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.util.ShutdownHookManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes things when the process ends, the latest first.
 *
 * <p>The JVM runs its hooks all at once, so Spark would stop, and Hadoop would close its file
 * systems, under statements that are still running. Both go through Hadoop's ordered hooks, where
 * this one comes before them.
 */
public final class Shutdown {
  private static final Logger LOG = LoggerFactory.getLogger(Shutdown.class);
  private static final int BEFORE_SPARK_AND_HADOOP = 1000;

  private final Deque<AutoCloseable> open = new ConcurrentLinkedDeque<>();

  private Shutdown() {}

  public static Shutdown install() {
    Shutdown shutdown = new Shutdown();
    // Whoever stops the process decides how long to wait.
    ShutdownHookManager.get()
        .addShutdownHook(shutdown::closeAll, BEFORE_SPARK_AND_HADOOP, 1, TimeUnit.DAYS);
    return shutdown;
  }

  public void closes(AutoCloseable resource) {
    open.push(resource);
  }

  private void closeAll() {
    for (AutoCloseable resource = open.poll(); resource != null; resource = open.poll()) {
      try {
        resource.close();
      } catch (Exception e) {
        LOG.error("Could not close cleanly", e);
      }
    }
  }
}
