package dev.pintail.it.sqltests;

import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Runs files in one database of a server, two at a time. */
record Suite(ServerProcess server, String database, Excuses excuses) {
  /** What could disturb other sessions. */
  static final Pattern NOT_PRIVATE =
      Pattern.compile(
          "(?i)\\b(table|database|schema|global|use|function|transform)\\b|create\\s+(or\\s+replace\\s+)?view");

  void prepare(List<TestFile> files) throws IOException, SQLException {
    try (JdbcSession session = new JdbcSession(server)) {
      session.mustRun("CREATE DATABASE IF NOT EXISTS " + database);
      session.mustRun("CREATE DATABASE " + FileRun.VIEW_STORE);
      session.mustRun("USE " + database);
      Fixtures.create(session, files);
    }
  }

  void run(Pass pass, List<TestFile> files, BiConsumer<TestFile, List<Evidence>> judge) {
    // Files that use the catalog run one at a time, beside the others.
    Queue<TestFile> sharing = new ConcurrentLinkedQueue<>();
    Queue<TestFile> alone = new ConcurrentLinkedQueue<>();
    for (TestFile file : files) {
      if (pass == Pass.AS_THEY_ARE || file.has(FileRun.TEMPORARY_VIEW)) {
        (file.has(NOT_PRIVATE) || file.expectsAMissingTable() ? alone : sharing).add(file);
      }
    }
    Consumer<Queue<TestFile>> drain =
        queue -> {
          for (TestFile file = queue.poll(); file != null; file = queue.poll()) {
            judge.accept(file, run(pass, file));
          }
        };
    CompletableFuture<Void> beside = CompletableFuture.runAsync(() -> drain.accept(sharing));
    drain.accept(alone);
    drain.accept(sharing);
    beside.join();
  }

  private List<Evidence> run(Pass pass, TestFile file) {
    try (JdbcSession session = new JdbcSession(server)) {
      session.mustRun("USE " + database);
      List<Evidence> evidence = new FileRun(session, pass, file, excuses).run();
      if (file.has(NOT_PRIVATE)) {
        dropLeftovers();
      }
      return evidence;
    } catch (SQLException e) {
      throw new IllegalStateException(file.name(), e);
    }
  }

  /** Some files leave tables behind, under names that others use. */
  private void dropLeftovers() throws SQLException {
    try (JdbcSession session = new JdbcSession(server)) {
      String query =
          "SELECT table_type, table_name FROM information_schema.tables WHERE table_schema = '%s'";
      for (String row : session.mustRun(query.formatted(database)).rows()) {
        String name = row.substring(row.indexOf('\t') + 1);
        if (!Fixtures.TABLES.contains(name)) {
          session.mustRun(
              "DROP %s %s.`%s`"
                  .formatted(row.startsWith("VIEW") ? "VIEW" : "TABLE", database, name));
        }
      }
    }
  }
}
