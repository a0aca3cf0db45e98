package dev.pintail.it.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Kills the server at every step of every kind of commit. Each step gets a database of its own, in
 * which a write stands still at that step, so that one kill tries many.
 */
@Timeout(value = 40, unit = TimeUnit.MINUTES)
class CrashIT {
  private static final String ROWS = " SELECT * FROM VALUES (3, 2), (4, 3) AS v(n, p)";

  /** Commits that hold only their own table's lock while they move files. */
  private static final List<String> WRITES =
      List.of(
          "INSERT OVERWRITE t" + ROWS,
          "CREATE TABLE u PARTITIONED BY (p) AS" + ROWS,
          "CREATE OR REPLACE TABLE t AS SELECT sum(n) AS total FROM t");

  private static final List<String> MORE_WRITES =
      List.of(
          "INSERT INTO t" + ROWS,
          "INSERT OVERWRITE t PARTITION (p = 2) VALUES (5)",
          "TRUNCATE TABLE t",
          "INSERT OVERWRITE DIRECTORY 'spark-warehouse/<db>.db/t/p=1' USING parquet SELECT 9 AS n",
          "LOAD DATA LOCAL INPATH 'rows.txt' OVERWRITE INTO TABLE h",
          "INSERT OVERWRITE h VALUES (6)",
          "OPTIMIZE h");

  /** These hold the whole catalog meanwhile, so each of their steps takes a kill. */
  private static final List<String> CATALOG_CHANGES =
      List.of("ALTER TABLE t RENAME TO u", "DROP TABLE t");

  private record Trial(String database, String write, List<String> before) {}

  private final ExecutorService clients = Executors.newCachedThreadPool();
  private final List<Trial> stopped = new ArrayList<>();
  private final Map<String, List<String>> after = new HashMap<>();
  private Site site;

  @AfterEach
  void stop() {
    site.kill();
    clients.shutdownNow();
  }

  @Test
  void commonWritesAreWholeOrUndone() throws Exception {
    start(false);
    tryAll(WRITES, false);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void everyWriteIsWholeOrUndone(boolean hiveMetastore) throws Exception {
    start(hiveMetastore);
    tryAll(WRITES, false);
    tryAll(MORE_WRITES, false);
    tryAll(CATALOG_CHANGES, true);
  }

  private void start(boolean hiveMetastore) throws Exception {
    Path classes = Project.home().resolve("metastore/target/test-classes");
    site =
        new Site(
            hiveMetastore,
            "--driver-class-path",
            classes.toString(),
            "--conf",
            "spark.hadoop.fs.file.impl=dev.pintail.metastore.StoppingFileSystem",
            "--hiveconf",
            "hive.server2.async.exec.threads=500");
    Files.writeString(site.folder().resolve("rows.txt"), "7\n8\n");
  }

  private void tryAll(List<String> writes, boolean killAtEachStep) throws Exception {
    for (String write : writes) {
      int step = 1;
      for (; stopsAt(write, step); step++) {
        if (killAtEachStep) {
          killAndCheck();
        }
      }
      assertThat(step).as("the steps of %s", write).isGreaterThan(1);
      if (killAtEachStep) {
        killAndCheck();
      }
    }
    killAndCheck();
  }

  /** Returns false if the write has fewer steps, and so was acknowledged. */
  private boolean stopsAt(String write, int step) throws Exception {
    String database = "write" + after.size() + "_at_" + step;
    Connection session = site.connect();
    Site.run(session, "CREATE DATABASE " + database);
    Site.run(session, "USE " + database);
    if (write.matches(".* h\\b.*")) {
      Site.run(
          session,
          "CREATE TABLE h STORED AS TEXTFILE AS SELECT /*+ REPARTITION(2, n) */ explode(array(1, 2)) AS n");
    } else {
      Site.run(
          session,
          "CREATE TABLE t PARTITIONED BY (p) AS SELECT * FROM VALUES (1, 1), (2, 2) AS v(n, p)");
    }
    stopped.add(new Trial(database, write, state(session, database)));
    Files.createFile(site.folder().resolve(database + ".armed"));
    Future<?> running = clients.submit(() -> Site.run(session, write.replace("<db>", database)));
    while (!running.isDone() && !Files.exists(site.folder().resolve(database + ".stopped"))) {
      Thread.sleep(5);
    }
    Files.delete(site.folder().resolve(database + ".armed"));
    if (!running.isDone()) {
      return true;
    }
    running.get();
    after.put(write, state(session, database));
    assertThat(after.get(write)).isNotEqualTo(stopped.remove(stopped.size() - 1).before);
    stopped.add(new Trial(database, write, after.get(write)));
    return false;
  }

  private void killAndCheck() throws Exception {
    site.kill();
    site.start();
    try (Connection session = site.connect()) {
      for (Iterator<Trial> trials = stopped.iterator(); trials.hasNext(); ) {
        Trial trial = trials.next();
        if (after.containsKey(trial.write)) {
          assertThat(state(session, trial.database))
              .as("%s in %s", trial.write, trial.database)
              .isIn(trial.before, after.get(trial.write));
          trials.remove();
        }
      }
    }
    assertThat(site.journals()).isEmpty();
  }

  /** The tables, their rows, and the folders and files that a plain reader would find. */
  private List<String> state(Connection session, String database) throws SQLException, IOException {
    List<String> state = new ArrayList<>();
    for (String listed : Site.run(session, "SHOW TABLES IN " + database)) {
      String table = listed.split("\\|", -1)[1];
      state.add(table + ": " + Site.run(session, "SELECT * FROM " + database + "." + table));
    }
    site.tree(database + ".db")
        .forEach(name -> state.add(name.replaceFirst("part-[^/]*$", "part")));
    return state;
  }
}
