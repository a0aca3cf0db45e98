package dev.pintail.it.sqltests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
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
@Timeout(value = 2, unit = TimeUnit.HOURS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SparkSqlTestsIT {
  private static final boolean LONG = Boolean.getBoolean("long");
  private static final String FILES = System.getProperty("sqltests.files", "");
  private static final int ALL_FILES = 333;
  private static final int QUICK_FILES = 4;
  private static final int LONGEST_QUICK_FILE = 30;

  private static Suite suite;
  private static List<TestFile> files;

  @BeforeAll
  static void chooseFiles() throws IOException, SQLException {
    Excuses excuses = Excuses.load();
    files = new ArrayList<>(TestFile.allBut(excuses.filesNotRun()));
    assertThat(files).hasSize(ALL_FILES - excuses.filesNotRun().size());
    assertThat(excuses.withoutAStatement(files)).as("stale excuses").isEmpty();
    if (LONG) {
      files.removeIf(file -> !Pattern.compile(FILES).matcher(file.name()).find());
      assertThat(files).as("the files that match " + FILES).isNotEmpty();
      // Spark's runner uses this zone for the whole process.
      ServerProcess server =
          ServerProcess.builder()
              .env("TZ", "America/Los_Angeles")
              .args("--driver-memory", "3g", "--jars", Fixtures.jar().toString())
              .start();
      suite = new Suite(server, "default", excuses);
    } else {
      files.removeIf(file -> file.statements().size() > LONGEST_QUICK_FILE);
      files.removeIf(file -> file.has(Suite.NOT_PRIVATE) || !file.has(FileRun.TEMPORARY_VIEW));
      Collections.shuffle(files, new Random(Long.getLong("sqltests.seed", 1)));
      files = files.subList(0, QUICK_FILES);
      suite = new Suite(SharedServer.get(), "sql_tests", excuses);
    }
    suite.prepare(files);
  }

  @AfterAll
  static void cleanUp() throws SQLException {
    if (LONG) {
      suite.server().close();
      return;
    }
    try (JdbcSession session = new JdbcSession(suite.server())) {
      session.mustRun("DROP DATABASE " + suite.database() + " CASCADE");
      session.mustRun("DROP DATABASE " + FileRun.VIEW_STORE + " CASCADE");
    }
  }

  @Test
  void asTheyAre() {
    assertThat(run(Pass.AS_THEY_ARE).problems()).isEmpty();
  }

  @Test
  @Order(1)
  void withViewsStoredAsParquet() {
    Tally tally = run(Pass.STORED);
    assertThat(tally.problems()).isEmpty();
    if (FILES.isEmpty()) {
      assertThat(tally.nativeShare()).isGreaterThanOrEqualTo(LONG ? 0.9 : 0.7);
    }
  }

  private static Tally run(Pass pass) {
    Tally tally = new Tally(pass, suite.excuses());
    suite.run(
        pass,
        files,
        (file, evidence) -> {
          tally.add(file, evidence);
          tally.write();
        });
    System.out.println(tally.summary());
    return tally;
  }
}
