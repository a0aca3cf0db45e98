package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.ServerProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = "long", matches = "true")
class DrainIT {
  @Test
  void aWriteUnderWayLandsWhileNewSessionsAreRefused() throws Exception {
    try (ServerProcess server = ServerProcess.builder().start()) {
      Path script = server.folder().resolve("wait.sh");
      Path go = server.folder().resolve("go");
      Files.writeString(script, "until [ -e \"$1\" ]; do sleep 0.1; done; cat");
      User user = new User(server, "ann", "auto");
      TOperationHandle write =
          user.submit(
              "CREATE TABLE t USING parquet AS SELECT TRANSFORM (id) USING 'sh %s %s' AS n FROM range(3)"
                  .formatted(script, go));
      new Watch(server).await("pintail_spark_tasks", count -> count > 0);

      CompletableFuture<Void> stopped = CompletableFuture.runAsync(server::stop);
      Processes.await("the refusal", () -> refuses(server));
      assertThatThrownBy(() -> user.query("SELECT 1")).hasMessageContaining("stopping");
      Files.createFile(go);
      assertThat(user.await(write).getErrorMessage()).isNull();
      user.hangUp();
      stopped.join();

      server.restart();
      try (User later = new User(server, "ann", "auto")) {
        assertThat(later.query("SELECT n FROM t ORDER BY n")).containsExactly("0", "1", "2");
      }
    }
  }

  private static boolean refuses(ServerProcess server) {
    try {
      server.connect().close();
      return false;
    } catch (SQLException refused) {
      return true;
    }
  }
}
