package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BackupIT {
  @Test
  void aBackupOfARunningServerRestores() throws Exception {
    try (ServerProcess server = ServerProcess.builder().start()) {
      try (User user = new User(server, "ann", "auto")) {
        user.query(
            "CREATE TABLE t USING parquet PARTITIONED BY (p) AS SELECT id, id % 2 p FROM range(5)");
        server
            .script(
                "bin/beeline",
                "-u",
                server.jdbcUrl(),
                "-e",
                "BACKUP METASTORE TO 'backups/my copy'")
            .run()
            .succeeded();
        user.query("CREATE VIEW later AS SELECT 1");
      }
      server.kill();
      Project.delete(server.folder().resolve("metastore_db"));
      Files.move(
          server.folder().resolve("backups/my copy"), server.folder().resolve("metastore_db"));
      server.restart();

      try (User user = new User(server, "ann", "auto")) {
        String sums = "SELECT sum(id) FROM t GROUP BY p ORDER BY p";
        assertThat(user.query(sums)).containsExactly("6", "4");
        assertThat(user.query("EXPLAIN ENGINE " + sums)).containsExactly("native");
        assertThat(user.query("SHOW VIEWS")).isEmpty();

        user.query("INSERT INTO t VALUES (10, 1), (20, 2)");
        assertThat(user.query(sums)).containsExactly("6", "14", "20");
      }
    }
  }
}
