package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hive.org.apache.thrift.TException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Thousands of connections that end in every way leave nothing behind. */
@EnabledIfSystemProperty(named = "long", matches = "true")
@EnabledOnOs(OS.LINUX)
@Timeout(value = 3600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SoakIT {
  private static final int CYCLES = Integer.getInteger("soak.cycles", 5_000);
  private static final int IDLE_CONNECTIONS = 1_000;
  private static final int CLIENTS = 3;

  private final Path scratch = Project.scratchFolder("soak-local");
  private final ServerProcess server =
      ServerProcess.builder()
          .args("--driver-memory", "1g")
          // With the heap resident from the start, resident memory grows only by what is native.
          .args("--driver-java-options", "-Xms1g -XX:+AlwaysPreTouch")
          .conf("spark.local.dir", scratch.toString())
          .start();
  private final Watch watch = new Watch(server);

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void staysFlat() throws Exception {
    try (User user = new User(server, "ann", "auto")) {
      user.query("CREATE TABLE t USING parquet AS SELECT id, string(id % 9) AS s FROM range(1000)");
    }
    // Histories, caches and the compiler fill up during the first part.
    int settled = CYCLES * 2 / 5;
    run(0, settled);
    Usage before = measure(settled + " cycles");
    run(settled, CYCLES);
    Usage after = measure(CYCLES + " cycles");

    assertThat(
            watch.value("pintail_sessions")
                + watch.value("pintail_operations")
                + watch.value("pintail_spool_bytes"))
        .isZero();
    assertThat(after.heapMb() - before.heapMb()).isLessThan(15);
    assertThat(after.residentMb() - before.residentMb()).isLessThan(100);
    assertThat(after.threads() - before.threads()).isLessThan(30);
    assertThat(after.descriptors() - before.descriptors()).isLessThan(10);
    assertThat(after.scratchFiles() - before.scratchFiles()).isLessThan(10);

    List<User> idle = new ArrayList<>();
    for (int i = 0; i < IDLE_CONNECTIONS; i++) {
      idle.add(new User(server, "user" + i % 50, "auto"));
      assertThat(idle.get(i).query("SELECT count(*) FROM t")).containsExactly("1000");
    }
    Usage crowded = measure(IDLE_CONNECTIONS + " idle connections");
    idle.forEach(User::hangUp);
    assertThat(crowded.heapMb() - after.heapMb()).isLessThan(IDLE_CONNECTIONS / 3);
    assertThat(crowded.residentMb() - after.residentMb()).isLessThan(IDLE_CONNECTIONS / 3);
  }

  private void run(int from, int to) throws Exception {
    ExecutorService clients = Executors.newFixedThreadPool(CLIENTS);
    try {
      List<Callable<Void>> cycles =
          IntStream.range(from, to)
              .<Callable<Void>>mapToObj(number -> () -> cycle(number))
              .toList();
      for (Future<Void> cycle : clients.invokeAll(cycles)) {
        cycle.get();
      }
    } finally {
      clients.shutdownNow();
    }
    watch.await("pintail_sessions", count -> count == 0);
  }

  private Void cycle(int number) throws TException {
    try (User user = new User(server, "user" + number % 50, number % 11 == 0 ? "spark" : "auto")) {
      switch (number % 10) {
        case 0 ->
            assertThatThrownBy(() -> user.query("SELECT * FROM absent" + number))
                .hasMessageContaining("NOT_FOUND");
        case 1 -> user.cancel(user.submit(Queries.ENDLESS));
        case 2 -> {
          user.submit(Queries.ENDLESS);
          user.hangUp();
        }
        case 3 -> {
          int rows = number % 100 == 3 ? 100_000 : 100;
          assertThat(
                  user.fetch(user.submit("SELECT repeat('x', 200) FROM range(" + rows + ")"), 10))
              .hasSize(10);
          user.hangUp();
        }
        case 4 ->
            assertThat(
                    user.await(
                            user.submit(
                                number % 100 == 4 ? "SELECT 1 DIV (id - 5) FROM t" : "SELEC"))
                        .getErrorMessage())
                .isNotNull();
        case 5 ->
            user.query(
                number % 100 == 5
                    ? "CACHE TABLE v AS SELECT id + " + number + " FROM t"
                    : "SHOW TABLES");
        default ->
            assertThat(user.query("SELECT count(DISTINCT s) FROM t WHERE id > -" + number))
                .containsExactly("9");
      }
    }
    return null;
  }

  private Usage measure(String when) throws Exception {
    watch.awaitIdle();
    // Spark's pools start a thread for each job, and end it after an idle minute.
    Thread.sleep(60_000);
    // Spark removes shuffle files and broadcasts only after a collection has found them unused.
    for (int i = 0; i < 2; i++) {
      Thread.sleep(2000);
      Command.of(
              Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
              "" + server.pid(),
              "GC.run")
          .run()
          .succeeded();
    }
    Path process = Path.of("/proc/" + server.pid());
    try (Stream<Path> descriptors = Files.list(process.resolve("fd"));
        Stream<Path> files = Files.walk(scratch)) {
      Usage usage =
          new Usage(
              (long) watch.value("jvm_gc_live_data_size_bytes") >> 20,
              statusOf(process, "VmRSS:") >> 10,
              statusOf(process, "Threads:"),
              descriptors.count(),
              files
                  .filter(
                      file ->
                          Files.isRegularFile(file) || file.getFileName().toString().length() > 2)
                  .count());
      System.out.println("After " + when + ": " + usage);
      return usage;
    }
  }

  private static long statusOf(Path process, String name) throws IOException {
    return Files.readAllLines(process.resolve("status")).stream()
        .filter(line -> line.startsWith(name))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }

  private record Usage(
      long heapMb, long residentMb, long threads, long descriptors, long scratchFiles) {}
}
