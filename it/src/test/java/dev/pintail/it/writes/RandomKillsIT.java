package dev.pintail.it.writes;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Kills a busy server at random moments: {@code -Dkills} of them, from {@code -Dkills.seed}. */
@EnabledIfSystemProperty(named = "kills", matches = "\\d+")
class RandomKillsIT {
  private static final int WRITERS = 4;
  private static final int LONGEST_LIFE_MILLIS = 1500;

  private final Random random = new Random(Long.getLong("kills.seed", 1));
  private final AtomicInteger ids = new AtomicInteger();
  private final AtomicInteger acknowledged = new AtomicInteger();
  private volatile boolean killed;

  @Test
  @Timeout(value = 12, unit = TimeUnit.HOURS)
  void nothingAcknowledgedIsLostAndNothingIsDoubled() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
    List<Writer> writers = IntStream.range(0, WRITERS).mapToObj(Writer::new).toList();
    int interrupted = 0;
    try (Site site = new Site(Boolean.getBoolean("kills.hive"))) {
      try (Connection session = site.connect()) {
        Site.run(session, "CREATE TABLE shared (id INT, p INT) PARTITIONED BY (p)");
      }
      for (int kill = 1; kill <= Integer.getInteger("kills"); kill++) {
        killed = false;
        CountDownLatch busy = new CountDownLatch(WRITERS);
        List<Future<Object>> running = new ArrayList<>();
        writers.forEach(
            writer -> running.add(threads.submit(() -> writer.writeUntilKilled(site, busy))));
        assertThat(busy.await(5, TimeUnit.MINUTES)).isTrue();
        Thread.sleep(random.nextInt(LONGEST_LIFE_MILLIS));
        killed = true;
        site.kill();
        for (Future<Object> writer : running) {
          writer.get();
        }
        interrupted += site.journals().size();
        site.start();
        check(site, writers);
        System.out.printf(
            "%d kills, %d writes acknowledged, %d cut short%n",
            kill, acknowledged.get(), interrupted);
      }
    } finally {
      threads.shutdownNow();
    }
  }

  private static void check(Site site, List<Writer> writers) throws Exception {
    assertThat(site.journals()).isEmpty();
    assertThat(site.tree(""))
        .noneMatch(name -> name.contains(".pintail") || name.contains("_temporary"));
    try (Connection session = site.connect()) {
      for (Writer writer : writers) {
        writer.check(session);
      }
    }
  }

  /**
   * What a writer's own table is called, if it exists, what it holds, and its rows in the shared
   * one.
   */
  private record State(String table, List<String> rows, List<String> shared) {
    State {
      rows = rows.stream().sorted().toList();
      shared = shared.stream().sorted().toList();
    }

    State with(List<String> otherRows) {
      return new State(table, otherRows, shared);
    }
  }

  private record Write(String sql, State after) {}

  private final class Writer {
    private final int number;
    private final Random choices = new Random(random.nextLong());
    private State known = new State("", List.of(), List.of());
    private State possible = known;

    Writer(int number) {
      this.number = number;
    }

    Object writeUntilKilled(Site site, CountDownLatch busy) throws SQLException {
      try (Connection session = site.connect()) {
        for (boolean first = true; ; first = false) {
          Write write = next();
          possible = write.after;
          Site.run(session, write.sql);
          known = write.after;
          acknowledged.incrementAndGet();
          if (first) {
            busy.countDown();
          }
        }
      } catch (SQLException e) {
        if (!killed) {
          LongStream.range(0, WRITERS).forEach(any -> busy.countDown());
          throw e;
        }
        return known;
      }
    }

    private Write next() {
      int id = ids.incrementAndGet() * WRITERS + number;
      List<String> rows = List.of(id + "|0", id + "|1", id + "|2");
      String query = " SELECT %d AS id, int(id) AS p FROM range(3)".formatted(id);
      String t = known.table;
      // One of the tables is in a format that only Spark writes.
      String definition = (number == 0 ? " USING json" : "") + " PARTITIONED BY (p) AS";
      if (t.isEmpty()) {
        return new Write(
            "CREATE TABLE " + name(id) + definition + query,
            new State(name(id), rows, known.shared));
      }
      List<String> otherPartitions =
          known.rows.stream().filter(row -> !row.endsWith("|1")).toList();
      return switch (choices.nextInt(14)) {
        case 0 -> new Write("INSERT OVERWRITE " + t + query, known.with(rows));
        case 1 ->
            new Write(
                "INSERT OVERWRITE %s PARTITION (p = 1) VALUES (%d)".formatted(t, id),
                known.with(concat(otherPartitions, List.of(id + "|1"))));
        case 2 ->
            new Write(
                "INSERT OVERWRITE %s FROM %s SELECT * WHERE p <> 1".formatted(t, t),
                known.with(otherPartitions));
        case 3 -> new Write("CREATE OR REPLACE TABLE " + t + definition + query, known.with(rows));
        case 4 -> new Write("TRUNCATE TABLE " + t, known.with(List.of()));
        case 5 ->
            new Write(
                "ALTER TABLE " + t + " RENAME TO " + name(id),
                new State(name(id), known.rows, known.shared));
        case 6 -> new Write("DROP TABLE " + t, new State("", List.of(), known.shared));
        case 7 -> new Write("OPTIMIZE " + (choices.nextBoolean() ? t : "shared"), known);
        case 8, 9, 10 ->
            new Write("INSERT INTO " + t + query, known.with(concat(known.rows, rows)));
        default ->
            new Write(
                "INSERT INTO shared" + query, new State(t, known.rows, concat(known.shared, rows)));
      };
    }

    private String name(int id) {
      return "own" + number + "_" + id;
    }

    void check(Connection session) throws SQLException {
      List<String> tables = Site.run(session, "SHOW TABLES LIKE 'own" + number + "_*'");
      assertThat(tables).hasSizeLessThan(2);
      String table = tables.isEmpty() ? "" : tables.get(0).split("\\|", -1)[1];
      State found =
          new State(
              table,
              table.isEmpty() ? List.of() : Site.run(session, "SELECT * FROM " + table),
              Site.run(session, "SELECT * FROM shared WHERE id % " + WRITERS + " = " + number));
      assertThat(found).isIn(known, possible);
      known = found;
      possible = found;
    }
  }

  private static List<String> concat(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
