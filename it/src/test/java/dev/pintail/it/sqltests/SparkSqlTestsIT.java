package dev.pintail.it.sqltests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;

/**
 * Spark's own SQL tests over JDBC: as they are, and with their temporary views stored as Parquet.
 * {@code -Dlong=true} runs all files, or those that {@code -Dsqltests.files} matches. Otherwise a
 * few run, chosen by {@code -Dsqltests.seed}.
 */
@Timeout(value = 1, unit = TimeUnit.HOURS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SparkSqlTestsIT {
  private static final boolean LONG = Boolean.getBoolean("long");
  private static final String FILES = System.getProperty("sqltests.files", "");
  private static final int QUICK_FILES = 4;
  private static final int LONGEST_QUICK_FILE = 30;

  /** What could disturb the other tests on a shared server. */
  private static final Pattern NOT_PRIVATE =
      Pattern.compile(
          "(?i)\\b(table|database|schema|global|use|function|transform)\\b|create\\s+(or\\s+replace\\s+)?view");

  /** The tables that Spark's runner provides. */
  private static final List<String> FIXTURES =
      List.of(
          "testdata USING parquet AS SELECT int(id) AS key, string(id) AS value FROM range(1, 101, 1, 1)",
          "arraydata USING parquet AS SELECT * FROM VALUES (array(1, 2, 3), array(array(1, 2, 3))), (array(2, 3, 4), array(array(2, 3, 4))) AS t(arraycol, nestedarraycol)",
          """
          mapdata USING parquet AS SELECT map_from_entries(transform(sequence(1, 5 - int(id)),
            k -> struct(k, concat(chr(96 + k), id + 1)))) AS mapcol FROM range(0, 5, 1, 1)""");

  private static ServerProcess server;
  private static List<TestFile> files;

  @BeforeAll
  static void chooseFiles() throws IOException, SQLException {
    files = new ArrayList<>(TestFile.all());
    assertThat(files.stream().mapToInt(file -> file.statements().size()).sum())
        .isGreaterThan(11_000);
    if (LONG) {
      files.removeIf(file -> !Pattern.compile(FILES).matcher(file.name()).find());
      // Spark's runner uses this zone for the whole process.
      server =
          ServerProcess.builder()
              .env("TZ", "America/Los_Angeles")
              .args("--driver-memory", "4g")
              .start();
    } else {
      files.removeIf(file -> file.has(NOT_PRIVATE) || !file.has(FileRun.TEMPORARY_VIEW));
      files.removeIf(file -> file.statements().size() > LONGEST_QUICK_FILE);
      Collections.shuffle(files, new Random(Long.getLong("sqltests.seed", 1)));
      files = files.subList(0, QUICK_FILES);
      server = SharedServer.get();
      execute("CREATE DATABASE sql_tests");
    }
    execute("CREATE DATABASE stored_views");
    for (String fixture : FIXTURES) {
      execute("CREATE TABLE " + database() + "." + fixture);
    }
  }

  @AfterAll
  static void cleanUp() throws SQLException {
    if (LONG) {
      server.close();
    } else {
      execute("DROP DATABASE sql_tests CASCADE");
      execute("DROP DATABASE stored_views CASCADE");
    }
  }

  @Test
  void asTheyAre() throws IOException {
    assertThat(run("as-they-are", files, "").problems()).isEmpty();
  }

  @Test
  @Order(1)
  void withViewsStoredAsParquet() throws IOException {
    Tally tally = run("stored", files, "stored_views");
    assertThat(tally.problems()).isEmpty();
    assertThat(tally.nativeShare()).isGreaterThanOrEqualTo(LONG ? 0.9 : 0.7);
  }

  private static Tally run(String pass, List<TestFile> chosen, String viewStore)
      throws IOException {
    Tally tally = new Tally(pass);
    Excuses excuses = new Excuses();
    // Files that use the catalog run one at a time, beside the others.
    Queue<TestFile> sharing = new ConcurrentLinkedQueue<>();
    Queue<TestFile> alone = new ConcurrentLinkedQueue<>();
    chosen.forEach(
        file -> (file.has(NOT_PRIVATE) || file.expectsAMissingTable() ? alone : sharing).add(file));
    Consumer<Queue<TestFile>> drain =
        queue -> {
          for (TestFile file = queue.poll(); file != null; file = queue.poll()) {
            run(file, excuses, tally, viewStore);
          }
        };
    CompletableFuture<Void> beside = CompletableFuture.runAsync(() -> drain.accept(sharing));
    drain.accept(alone);
    drain.accept(sharing);
    beside.join();
    System.out.println(tally.summary());
    return tally;
  }

  private static void run(TestFile file, Excuses excuses, Tally tally, String viewStore) {
    try (Connection session = server.connect()) {
      assertThat(Reply.of(session, "USE " + database()).error()).isEmpty();
      new FileRun(session, excuses, tally, viewStore).run(file);
      if (file.has(NOT_PRIVATE)) {
        dropLeftovers();
      }
      tally.finish(file.name());
    } catch (IOException | SQLException e) {
      throw new IllegalStateException(file.name(), e);
    }
  }

  /** Some files leave tables behind, under names that others use. */
  private static void dropLeftovers() throws SQLException {
    try (Connection session = server.connect()) {
      String query =
          "SELECT table_type, table_name FROM information_schema.tables WHERE table_schema = '%s'";
      for (String row : Reply.of(session, query.formatted(database())).rows()) {
        String name = row.substring(row.indexOf('\t') + 1);
        if (FIXTURES.stream().noneMatch(fixture -> fixture.startsWith(name + " "))) {
          execute(
              "DROP %s %s.`%s`"
                  .formatted(row.startsWith("VIEW") ? "VIEW" : "TABLE", database(), name));
        }
      }
    }
  }

  private static String database() {
    return LONG ? "default" : "sql_tests";
  }

  private static void execute(String sql) throws SQLException {
    try (Connection session = server.connect()) {
      assertThat(Reply.of(session, sql).error()).as(sql).isEmpty();
    }
  }
}
