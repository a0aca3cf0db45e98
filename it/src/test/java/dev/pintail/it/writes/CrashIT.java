package dev.pintail.it.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Kills the server at every step of every kind of commit. Each step gets a database of its own, in
 * which a write stands still at that step, so that one kill tries many.
 */
@Timeout(value = 40, unit = TimeUnit.MINUTES)
class CrashIT {
  private static final List<String> MORE_WRITES =
      List.of(
          HeldWrite.APPEND,
          "INSERT OVERWRITE t PARTITION (p = 2) VALUES (5)",
          "TRUNCATE TABLE t",
          "INSERT OVERWRITE DIRECTORY '<folder>/t/p=1' USING parquet SELECT 9 AS n",
          "LOAD DATA LOCAL INPATH 'rows.txt' OVERWRITE INTO TABLE h",
          "INSERT OVERWRITE h VALUES (6)",
          "OPTIMIZE h");

  private static final List<String> CATALOG_CHANGES =
      List.of(
          "ALTER TABLE t RENAME TO u",
          "ALTER TABLE t PARTITION (p = 2) RENAME TO PARTITION (p = 7)",
          "ALTER TABLE t DROP PARTITION (p = 2)",
          "DROP TABLE t");

  private record Trial(String sql, HeldWrite write, boolean acknowledged) {}

  private record Outcome(Trial trial, List<String> found) {}

  private final List<Trial> trials = new ArrayList<>();
  private final List<Outcome> outcomes = new ArrayList<>();
  private final Map<String, List<String>> after = new HashMap<>();
  private Site site;
  private ServerProcess server;

  static List<Metastore> metastores() {
    return Metastore.chosenOr(Metastore.values());
  }

  @AfterEach
  void stop() {
    site.close();
  }

  @Test
  void commonWritesAreWholeOrUndone() throws Exception {
    start(Metastore.OURS);
    tryTogether(HeldWrite.COMMON);
  }

  @ParameterizedTest
  @MethodSource("metastores")
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void everyWriteIsWholeOrUndone(Metastore metastore) throws Exception {
    start(metastore);
    tryTogether(HeldWrite.COMMON);
    tryTogether(MORE_WRITES);
    tryTogether(CATALOG_CHANGES);
  }

  private void start(Metastore metastore) throws Exception {
    site = new Site(metastore);
    server = HeldWrite.startServer(site, "server");
  }

  private void tryTogether(List<String> writes) throws Exception {
    for (String sql : writes) {
      int step = 1;
      while (stopsAt(sql, step)) {
        step++;
      }
      assertThat(step).as("the steps of %s", sql).isGreaterThan(1);
    }
    killAndCheck();
  }

  private boolean stopsAt(String sql, int step) throws Exception {
    HeldWrite write = new HeldWrite(site, server, sql, step);
    boolean held = write.runToItsStep();
    trials.add(new Trial(sql, write, !held));
    if (!held) {
      try (Connection session = server.connect()) {
        after.put(sql, write.state(session));
      }
      assertThat(after.get(sql)).isNotEqualTo(write.before());
    }
    return held;
  }

  private void killAndCheck() throws Exception {
    server.kill();
    server.restart();
    try (Connection session = server.connect()) {
      for (Trial trial : trials) {
        outcomes.add(new Outcome(trial, trial.write.state(session)));
      }
    }
    trials.clear();
    // What a write leads to is known only once it has run to its end.
    outcomes.stream().filter(outcome -> after.containsKey(outcome.trial.sql)).forEach(this::check);
    assertThat(site.leftovers()).isEmpty();
  }

  private void check(Outcome outcome) {
    Trial trial = outcome.trial;
    List<String> whole = after.get(trial.sql);
    assertThat(outcome.found)
        .as("%s", trial.write)
        .isIn(whole, trial.acknowledged ? whole : trial.write.before());
  }
}
