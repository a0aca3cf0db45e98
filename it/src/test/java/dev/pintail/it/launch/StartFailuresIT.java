package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Command.Outcome;
import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A start that fails says why in a line or two, and leaves nothing behind. */
class StartFailuresIT {
  private final Path folder = Project.scratchFolder("failure");
  private final ServerProcess.Builder server = ServerProcess.builder().folder(folder);

  @ParameterizedTest
  @CsvSource({
    "--py-files, a.py, --py-files does not apply",
    "--no-such-option, 1, --no-such-option",
    "--driver-memory, lots, --driver-memory",
    "--driver-java-options, -XX:+NoSuchFlag, NoSuchFlag",
    "--hiveconf, hive.server2.thrift.port=ten, hive.server2.thrift.port",
    "--conf, spark.sql.shuffle.partitions=many, spark.sql.shuffle.partitions",
    "--jars, missing.jar, missing.jar"
  })
  void badOption(String option, String value, String cause) {
    assertFails(server.args(option, value), cause);
  }

  @Test
  void portTaken() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("localhost"))) {
      String port = Integer.toString(taken.getLocalPort());
      assertFails(server.env("HIVE_SERVER2_THRIFT_PORT", port), port);
    }
  }

  @Test
  void brokenSiteFile() throws IOException {
    Path file = Files.createDirectories(folder.resolve("conf")).resolve("hive-site.xml");
    Files.writeString(file, "<configuration>\n<property>\n</configuration>\n");
    assertFails(server, file + ", line 3");
  }

  @Test
  void wrongJavaHome() {
    assertFails(server.env("JAVA_HOME", folder.toString()), "JAVA_HOME");
  }

  @Test
  void metastoreHeld() {
    ServerProcess holder = SharedServer.get();
    server
        .folder(holder.folder())
        .env("SPARK_LOG_DIR", folder.resolve("logs").toString())
        .env("SPARK_PID_DIR", folder.resolve("pids").toString());
    assertFails(server, "process " + holder.pid());
  }

  @Test
  void alreadyRunning() {
    ServerProcess running = SharedServer.get();
    Outcome outcome = running.script("sbin/start-thriftserver.sh").run();
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.err()).contains("already running as process " + running.pid());
    assertThat(running.isAlive()).isTrue();
  }

  private void assertFails(ServerProcess.Builder builder, String cause) {
    try (ServerProcess failing = builder.build()) {
      Outcome outcome = failing.tryStart();
      assertThat(outcome.exitCode()).isEqualTo(1);
      assertThat(outcome.out()).isEmpty();
      assertThat(outcome.err()).contains(cause);
      assertThat(outcome.err().lines()).hasSizeLessThanOrEqualTo(2);
      assertThat(ProcessHandle.allProcesses())
          .noneMatch(
              process -> process.info().commandLine().orElse("").contains(folder.toString()));
    }
  }
}
