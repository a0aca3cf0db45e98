package dev.pintail.it.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** What a server's process leaves on the disk, and how it ends. */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ProcessIT {
  private final Path temporary = Project.scratchFolder("temporary");
  private final String inTemporary = "-Djava.io.tmpdir=" + temporary;

  @Test
  void nothingIsLeftInTheClearOrAfterAKillAndAStoppedSparkEndsTheProcess() throws Exception {
    try (ServerProcess server =
        ServerProcess.builder()
            .args("--driver-memory", "1g", "--driver-java-options", inTemporary)
            .conf("spark.io.encryption.enabled", "true")
            .conf("spark.pintail.native.memory", "32m")
            .start()) {
      try (User user = new User(server, "ann", "auto")) {
        assertResultsAreEncrypted(server, user);
        assertSpillingIsLeftToSpark(user);
      }
      server.kill();
      assertThat(list(temporary)).noneMatch(file -> file.toString().contains("libduckdb"));
      List<Path> left =
          list(temporary).stream()
              .filter(file -> file.getFileName().toString().matches("(spark|blockmgr)-.*"))
              .filter(folder -> list(folder).toString().contains(".lock"))
              .toList();
      assertThat(left).hasSize(2);
      Path foreign = Files.createDirectories(temporary.resolve("spark-of-another-program/data"));

      assertThat(exitCodeAfterSparkStops(server)).isOne();
      assertThat(left).noneMatch(Files::exists);
      assertThat(foreign).exists();
    }
  }

  private static void assertResultsAreEncrypted(ServerProcess server, User user) throws Exception {
    TOperationHandle result = user.submit("SELECT repeat('secret', 100) FROM range(20000)");
    for (int read = 0; read < 20_000; ) {
      List<String> rows = user.fetch(result, 3_001);
      assertThat(rows).isNotEmpty().allMatch("secret".repeat(100)::equals);
      read += rows.size();
    }
    List<String> spooled = new ArrayList<>();
    for (Path descriptor : list(Path.of("/proc/" + server.pid() + "/fd"))) {
      try {
        if (Files.readSymbolicLink(descriptor).toString().contains(".spool")) {
          spooled.add(Files.readString(descriptor, ISO_8859_1));
        }
      } catch (NoSuchFileException closedMeanwhile) {
        // The result's own stays open.
      }
    }
    assertThat(spooled.size()).isOne();
    assertThat(spooled.get(0).length()).isGreaterThan(3_000_000);
    assertThat(spooled.get(0).contains("secret")).isFalse();
  }

  private static void assertSpillingIsLeftToSpark(User user) throws Exception {
    String sql =
        "SELECT max(n) FROM (SELECT row_number() OVER (ORDER BY -id) n FROM range(2000000))";
    assertThat(user.query(sql)).containsExactly("2000000");
    assertThat(user.query("SELECT reason FROM system.queries WHERE engine = 'spark'"))
        .anyMatch(reason -> reason.contains("Out of Memory"));
  }

  private int exitCodeAfterSparkStops(ServerProcess earlier) throws Exception {
    Path output = earlier.folder().resolve("output");
    Process process =
        earlier
            .script("sbin/start-thriftserver.sh", "--driver-java-options", inTemporary)
            .args("--jars", jarOf(SchedulerEnder.class, earlier.folder()).toString())
            .args("--hiveconf", "hive.server2.thrift.port=0")
            .args("--conf", "spark.pintail.status.port=0", "--conf", "spark.pintail.warmUp=false")
            .env("SPARK_NO_DAEMONIZE", "1")
            .toProcessBuilder()
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      Processes.await(
          "the server", () -> !process.isAlive() || read(output).contains("page is at"));
      String url = read(output).replaceFirst("(?s).*is ready at (\\S+).*", "$1");
      try (Connection connection = DriverManager.getConnection(url, "ann", "");
          Statement statement = connection.createStatement()) {
        statement.execute("SELECT reflect('%s', 'end')".formatted(SchedulerEnder.class.getName()));
      } catch (SQLException theServerMayGoFirst) {
        // Its exit is what counts.
      }
      Processes.awaitEnd(process.toHandle());
      assertThat(read(output)).containsSubsequence("PINTAIL_SPARK_STOPPED", "Stopped");
      return process.waitFor();
    } finally {
      process.destroyForcibly();
    }
  }

  private static Path jarOf(Class<?> type, Path folder) throws IOException {
    Path jar = folder.resolve("class.jar");
    String name = type.getName().replace('.', '/') + ".class";
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
        InputStream in = type.getResourceAsStream("/" + name)) {
      out.putNextEntry(new JarEntry(name));
      in.transferTo(out);
    }
    return jar;
  }

  private static List<Path> list(Path folder) {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String read(Path file) {
    try {
      return Files.readString(file, ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
