package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = "long", matches = "true")
class ClassArchiveIT {
  @Test
  void aProfilerDoesNotCrashTheServer() throws SQLException {
    assertThat(Project.home().resolve("server/target/class-archive/made-from")).exists();
    try (ServerProcess server =
            ServerProcess.builder()
                .args("--driver-java-options", "-XX:StartFlightRecording")
                .conf("spark.pintail.engine", "spark")
                .start();
        Connection session = server.connect();
        Statement statement = session.createStatement()) {
      statement.execute("CREATE TABLE t USING parquet AS SELECT id FROM range(5)");
      ResultSet rows = statement.executeQuery("SELECT sum(id) FROM t");
      assertThat(rows.next()).isTrue();
      assertThat(rows.getLong(1)).isEqualTo(10);
    }
  }
}
