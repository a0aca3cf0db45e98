package dev.pintail.it.launch;

import static dev.pintail.it.launch.Queries.values;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Command.Outcome;
import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class ScriptsIT {
  private final Path folder = Project.scratchFolder("with spaces");

  @Test
  @EnabledOnOs(OS.LINUX)
  void nothingListensBeyondLoopback() throws Exception {
    ServerProcess server = SharedServer.get();
    try (Connection connection = server.connect()) {
      values(connection, "SET spark.pintail.engine=spark");
      assertThat(values(connection, "SELECT count(DISTINCT id) FROM range(9)"))
          .containsExactly("9");
    }
    List<InetSocketAddress> sockets = ListeningSockets.of(server.pid());
    assertThat(sockets)
        .extracting(InetSocketAddress::getPort)
        .contains(server.port(), server.httpPort());
    assertThat(sockets).allMatch(socket -> socket.getAddress().isLoopbackAddress());
  }

  @Test
  void helpListsTheOptions() {
    assertThat(Command.script("sbin/start-thriftserver.sh", "--help").run().succeeded().out())
        .contains("--hiveconf KEY=VALUE", "--driver-memory", "--py-files")
        .doesNotContain("--database");
  }

  @Test
  void stopSparesWhoeverHasThePidNow() throws IOException {
    ServerProcess other = SharedServer.get();
    for (String content : List.of(other.pid() + "\n", "", "no number")) {
      Files.writeString(folder.resolve("pintail-stale.pid"), content);
      Outcome outcome =
          Command.script("sbin/stop-thriftserver.sh")
              .env(Map.of("SPARK_PID_DIR", folder.toString(), "SPARK_IDENT_STRING", "stale"))
              .run();
      assertThat(outcome.succeeded().out()).contains("not running");
    }
    assertThat(other.isAlive()).isTrue();
  }

  /** One start for all of it, because a start is dear. */
  @Test
  void foregroundServerHonoursItsFilesAndOptionsThenStopsOnSigterm() throws Exception {
    Path output = folder.resolve("output");
    Process process =
        Command.of(linkTo("sbin/start-thriftserver.sh"))
            .in(folder)
            .env("SPARK_NO_DAEMONIZE", "1")
            .env("SPARK_CONF_DIR", folder.relativize(writeConfFolder()).toString())
            .args("--master", "local[1]", "--name", "it's $HOME")
            .args("--conf", "spark.sql.hive.thriftServer.singleSession=true")
            .args("--jars", TinyJar.write(folder.resolve("my jars/a.jar"), "FromJars").toString())
            .args(
                "--driver-class-path",
                TinyJar.write(folder.resolve("b.jar"), "FromPath").toString())
            .args("--packages", "example:tiny:1")
            .args(offlineRepository())
            .toProcessBuilder()
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      Processes.await("the server", () -> !process.isAlive() || read(output).contains("is ready"));
      assertThat(read(output)).contains("Pintail is ready at jdbc:hive2://127.0.0.1:");
      assertThat(process.info().command().orElseThrow()).endsWith("/java");
      assertThat(process.info().arguments().orElseThrow()).contains("-Xmx900m");
      assertConfigured(read(output).replaceFirst("(?s).*is ready at (\\S+).*", "$1"));

      process.destroy();
      Processes.awaitEnd(process.toHandle());
      assertThat(read(output))
          .containsSubsequence("own layout: Stopping", "own layout: Stopped")
          .doesNotContain("Exception");
    } finally {
      process.destroyForcibly();
    }
  }

  private static void assertConfigured(String url) throws Exception {
    try (Connection first = DriverManager.getConnection(url, "a", "");
        Connection second = DriverManager.getConnection(url, "b", "")) {
      assertThat(values(first, "SET spark.app.name")).containsExactly("it's $HOME");
      assertThat(values(first, "SET spark.master")).containsExactly("local[1]");
      assertThat(values(first, "SELECT current_timezone()")).containsExactly("Asia/Tokyo");
      assertThat(values(first, "SET example.from.core.site")).containsExactly("core");
      for (String name : List.of("FromJars", "FromPath", "FromPackages")) {
        assertThat(values(first, "SELECT reflect('" + name + "', 'name') FROM range(1)"))
            .containsExactly(name);
      }
      values(first, "CREATE TEMPORARY VIEW shared AS SELECT 7");
      assertThat(values(second, "SELECT * FROM shared")).containsExactly("7");
    }
  }

  /** Files as a Windows editor saves them. */
  private Path writeConfFolder() throws IOException {
    Path conf = Files.createDirectories(folder.resolve("my conf"));
    String property = "<property><name>%s</name><value> %s </value></property>\n";
    Map<String, String> files =
        Map.of(
            "spark-env.sh", "HIVE_SERVER2_THRIFT_BIND_HOST=127.0.0.1\nSPARK_DRIVER_MEMORY=900m\n",
            "spark-defaults.conf",
                "spark.sql.session.timeZone  Asia/Tokyo \nspark.master local[2]\n",
            "hive-site.xml",
                "<configuration>"
                    + property.formatted("hive.server2.thrift.port", 0)
                    + "</configuration>",
            "core-site.xml",
                "<configuration><property><name>example.from.core.site</name><value>core</value></property></configuration>",
            "log4j2.properties",
                """
                # The user's own.
                appender.out.type = Console
                appender.out.name = out
                appender.out.layout.type = PatternLayout
                appender.out.layout.pattern = own layout: %m%n
                rootLogger.level = warn
                rootLogger.appenderRef.out.ref = out
                logger.pintail.name = dev.pintail
                logger.pintail.level = info
                """);
    for (Map.Entry<String, String> file : files.entrySet()) {
      Files.writeString(
          conf.resolve(file.getKey()), "\uFEFF" + file.getValue().replace("\n", "\r\n"));
    }
    return conf;
  }

  /** Ivy settings without Spark's public repositories, so that the test asks no other host. */
  private List<String> offlineRepository() throws IOException {
    Path settings =
        Files.writeString(
            folder.resolve("ivysettings.xml"),
            "<ivysettings><settings defaultResolver='none'/><resolvers><chain name='none'/></resolvers></ivysettings>");
    return List.of(
        "--repositories", TinyJar.publish(Project.scratchFolder("repository"), "FromPackages"),
        "--conf", "spark.jars.ivySettings=" + settings.toUri(),
        "--conf", "spark.jars.ivy=" + folder.resolve("ivy"));
  }

  /** A relative link to an absolute link to the script. */
  private String linkTo(String script) throws IOException {
    Path links = Files.createDirectories(folder.resolve("my links"));
    Files.createSymbolicLink(links.resolve("inner"), Project.home().resolve(script));
    return Files.createSymbolicLink(folder.resolve("outer"), Path.of("my links/inner")).toString();
  }

  private static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
