package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = "long", matches = "true")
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
        assertThat(user.query("SELECT sum(id) FROM t WHERE p = 0")).containsExactly("6");
        assertThat(user.query("SHOW VIEWS")).isEmpty();
      }
    }
  }
}
