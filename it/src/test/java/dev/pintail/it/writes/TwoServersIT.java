package dev.pintail.it.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Servers with one Hive metastore and one warehouse, each in a working folder of its own. */
@EnabledIfSystemProperty(named = "long", matches = "true")
@Timeout(value = 20, unit = TimeUnit.MINUTES)
class TwoServersIT {
  /** One statement held at each of its steps, and what it leads to. */
  private record Steps(List<HeldWrite> held, List<String> after) {}

  private interface Preparation {
    void beforeThe(HeldWrite write) throws SQLException, IOException;
  }

  private Site site;
  private ServerProcess writer;

  @BeforeEach
  void start() throws IOException {
    site = new Site(Metastore.HIVE_4);
    writer = HeldWrite.startServer(site, "writer");
  }

  @AfterEach
  void stop() {
    site.close();
  }

  @Test
  void aLivingWritersCommitIsLeftAlone() throws Exception {
    List<Steps> writes = holdCommonWrites(write -> {});
    List<String> files = Site.tree(site.warehouse());

    try (Connection other = startOther().connect()) {
      for (Steps steps : writes) {
        for (HeldWrite write : steps.held) {
          tryToRead(other, write.database() + ".t");
          tryToRead(other, write.database() + ".u");
        }
      }
      assertThat(Site.tree(site.warehouse())).isEqualTo(files);
      Site.run(other, "CREATE TABLE beside AS SELECT 1 AS n");
      assertThat(Site.run(other, "FROM beside")).containsExactly("1");
      assertThat(Site.tree(site.warehouse())).containsAll(files);

      for (Steps steps : writes) {
        for (HeldWrite write : steps.held) {
          write.finish();
          assertThat(write.state(other)).as("%s", write).isEqualTo(steps.after);
        }
      }
    }
    assertThat(site.leftovers()).isEmpty();
  }

  @Test
  void aRunningServerUndoesADeadWritersCommit() throws Exception {
    try (Connection other = startOther().connect()) {
      // It has read each table before, and so may remember its files.
      Preparation read = write -> assertThat(write.state(other)).isEqualTo(write.before());
      List<Steps> toRead = holdCommonWrites(read);
      Steps toWrite = hold(HeldWrite.OVERWRITE, read);
      writer.kill();
      assertWholeOrUndone(other, toRead, toWrite);
    }
  }

  @Test
  void aLaterServerUndoesADeadWritersCommit() throws Exception {
    List<Steps> toRead = holdCommonWrites(write -> {});
    Steps toWrite = hold(HeldWrite.OVERWRITE, write -> {});
    writer.kill();
    try (Connection other = startOther().connect()) {
      assertWholeOrUndone(other, toRead, toWrite);
    }
  }

  private void assertWholeOrUndone(Connection other, List<Steps> toRead, Steps toWrite)
      throws SQLException, IOException {
    for (HeldWrite write : toWrite.held) {
      String table = write.database() + ".t";
      Site.run(other, "INSERT INTO " + table + " VALUES (8, 2), (9, 3)");
      assertThat(Site.run(other, "FROM " + table))
          .as("%s", write)
          .isIn(List.of("1|1", "2|2", "8|2", "9|3"), List.of("3|2", "4|3", "8|2", "9|3"));
    }
    for (Steps steps : toRead) {
      for (HeldWrite write : steps.held) {
        assertThat(write.state(other)).as("%s", write).isIn(write.before(), steps.after);
      }
    }
    assertThat(site.leftovers()).isEmpty();
  }

  private ServerProcess startOther() {
    return site.start("other", "--conf", "spark.pintail.recheckInterval=0");
  }

  private List<Steps> holdCommonWrites(Preparation preparation) throws Exception {
    List<Steps> writes = new ArrayList<>();
    for (String sql : HeldWrite.COMMON) {
      writes.add(hold(sql, preparation));
    }
    return writes;
  }

  private Steps hold(String sql, Preparation preparation) throws Exception {
    List<HeldWrite> held = new ArrayList<>();
    while (true) {
      HeldWrite write = new HeldWrite(site, writer, sql, held.size() + 1);
      preparation.beforeThe(write);
      if (!write.runToItsStep()) {
        assertThat(held).as("the steps of %s", sql).isNotEmpty();
        try (Connection session = writer.connect()) {
          return new Steps(held, write.state(session));
        }
      }
      held.add(write);
    }
  }

  private static void tryToRead(Connection session, String table) throws SQLException {
    try (Statement statement = session.createStatement()) {
      statement.setQueryTimeout(1);
      statement.execute("FROM " + table);
    } catch (SQLException refused) {
      // In the middle of another server's commit, no answer is promised.
      assertThat(Site.run(session, "SELECT 1")).containsExactly("1");
    }
  }
}
