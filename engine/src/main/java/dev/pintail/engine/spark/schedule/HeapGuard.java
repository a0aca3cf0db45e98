package dev.pintail.engine.spark.schedule;

import com.sun.management.GarbageCollectionNotificationInfo;
import com.sun.management.ThreadMXBean;
import dev.pintail.engine.PintailException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.lang.management.ThreadInfo;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.management.ListenerNotFoundException;
import javax.management.Notification;
import javax.management.NotificationEmitter;
import javax.management.NotificationListener;
import javax.management.openmbean.CompositeData;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.TaskSchedulerImpl;

/**
 * Stops a statement that is filling the heap. Java would wait until it is full, and then fail
 * whichever thread allocates next, which may be another user's or Spark's scheduler.
 *
 * <p>Java cannot tell who holds memory, so the blame goes to the statement that has allocated the
 * most while the heap was filling.
 */
public final class HeapGuard implements NotificationListener, AutoCloseable {
  private static final Pattern TASK_THREAD =
      Pattern.compile("Executor task launch worker .*\\(TID (\\d+)\\)");
  private static final long HEAP = Runtime.getRuntime().maxMemory();
  private static final double FILLING = 0.5;
  private static final double NEARLY_FULL = 0.75;
  private static final double LEAST_TO_BLAME = 0.1;

  /** A stopped statement's tasks take a moment to let go. */
  private static final long RESPITE_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final SparkContext context;
  private final ThreadMXBean threads = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
  private final Map<String, Watched> statements = new ConcurrentHashMap<>();
  private Map<Long, Long> allocatedByThread = Map.of();
  private long lastStop = System.nanoTime() - RESPITE_NANOS;

  public HeapGuard(SparkContext context) {
    this.context = context;
    collectors().forEach(collector -> collector.addNotificationListener(this, null, null));
  }

  /** Runs a statement's work on this thread. {@code stop} must not block. */
  public void during(String id, Consumer<PintailException> stop, Runnable work) {
    statements.put(id, new Watched(Thread.currentThread().getId(), stop, new AtomicLong()));
    try {
      work.run();
    } finally {
      statements.remove(id);
    }
  }

  @Override
  public synchronized void handleNotification(Notification notification, Object unused) {
    GarbageCollectionNotificationInfo collection =
        GarbageCollectionNotificationInfo.from((CompositeData) notification.getUserData());
    Map<String, MemoryUsage> pools = collection.getGcInfo().getMemoryUsageAfterGc();
    long used =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .flatMap(pool -> Stream.ofNullable(pools.get(pool.getName())))
            .mapToLong(MemoryUsage::getUsed)
            .sum();
    if (used < FILLING * HEAP) {
      allocatedByThread = Map.of();
      statements.values().forEach(statement -> statement.allocated().set(0));
      return;
    }
    chargeAllocations();
    // Only a full collection tells garbage from what is in use.
    if (used > NEARLY_FULL * HEAP
        && collection.getGcAction().contains("major")
        && System.nanoTime() - lastStop > RESPITE_NANOS) {
      statements.values().stream()
          .max(Comparator.comparingLong(statement -> statement.allocated().get()))
          .filter(statement -> statement.allocated().get() > LEAST_TO_BLAME * HEAP)
          .ifPresent(this::stop);
    }
  }

  private void stop(Watched statement) {
    lastStop = System.nanoTime();
    statement
        .stop()
        .accept(
            new PintailException(
                "PINTAIL_OUT_OF_MEMORY",
                "53200",
                "The statement was stopped, because it was about to fill the server's memory. Raise --driver-memory."));
  }

  private void chargeAllocations() {
    Map<Long, Watched> owners = new HashMap<>();
    statements.values().forEach(statement -> owners.put(statement.thread(), statement));
    for (ThreadInfo thread : threads.getThreadInfo(threads.getAllThreadIds())) {
      if (thread != null) {
        statementOfTask(thread.getThreadName())
            .ifPresent(owner -> owners.put(thread.getThreadId(), owner));
      }
    }
    Map<Long, Long> now = new HashMap<>();
    owners.forEach(
        (thread, owner) -> {
          long bytes = threads.getThreadAllocatedBytes(thread);
          now.put(thread, bytes);
          owner
              .allocated()
              .addAndGet(Math.max(0, bytes - allocatedByThread.getOrDefault(thread, bytes)));
        });
    allocatedByThread = now;
  }

  private Optional<Watched> statementOfTask(String threadName) {
    Matcher task = TASK_THREAD.matcher(threadName);
    if (!task.matches() || !(context.taskScheduler() instanceof TaskSchedulerImpl scheduler)) {
      return Optional.empty();
    }
    return Optional.ofNullable(scheduler.taskIdToTaskSetManager().get(Long.valueOf(task.group(1))))
        .map(stage -> stage.taskSet().properties())
        .map(properties -> properties.getProperty("spark.jobGroup.id"))
        .map(statements::get);
  }

  private static List<NotificationEmitter> collectors() {
    return ManagementFactory.getGarbageCollectorMXBeans().stream()
        .filter(NotificationEmitter.class::isInstance)
        .map(NotificationEmitter.class::cast)
        .toList();
  }

  @Override
  public void close() throws ListenerNotFoundException {
    for (NotificationEmitter collector : collectors()) {
      collector.removeNotificationListener(this);
    }
  }

  private record Watched(long thread, Consumer<PintailException> stop, AtomicLong allocated) {}
}
