package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The tarball runs the README's first query, read-only and without Maven. */
@EnabledIfSystemProperty(named = "long", matches = "true")
@EnabledOnOs(OS.LINUX)
class PackageIT {
  @TempDir Path folder;

  /** This Java, and those in {@code -Dother.javas}, separated by commas. */
  static Stream<String> javas() {
    return Stream.of(
            (System.getProperty("java.home") + "," + System.getProperty("other.javas", ""))
                .split(","))
        .filter(home -> !home.isBlank());
  }

  @ParameterizedTest
  @MethodSource("javas")
  void runsTheFirstQuery(String javaHome) throws IOException {
    Path home = Files.createDirectory(folder.resolve("opt dir"));
    Path data = Files.createDirectory(folder.resolve("data"));
    Files.createSymbolicLink(data.resolve("mvn"), Path.of("/bin/false"));
    Command.of("tar", "-xf", tarball().toString(), "--strip-components=1")
        .in(home)
        .run()
        .succeeded();
    Command.of("chmod", "-R", "a+rwX", folder.toString()).run().succeeded();
    Command.of("chmod", "-R", "a-w", home.toString()).run().succeeded();
    Function<String, Command> script =
        name ->
            unprivileged(home.resolve(name).toString())
                .in(data)
                .env(
                    Map.of(
                        "JAVA_HOME",
                        javaHome,
                        "HOME",
                        data.toString(),
                        "XDG_STATE_HOME",
                        "",
                        "PATH",
                        data + ":" + System.getenv("PATH")));
    try {
      String started =
          script
              .apply("sbin/start-thriftserver.sh")
              .args("--conf", "spark.pintail.status.port=0", "--conf", "spark.pintail.warmUp=false")
              .env("HIVE_SERVER2_THRIFT_PORT", "0")
              .run()
              .succeeded()
              .out();
      String url = started.replaceFirst("(?s).*(jdbc:\\S+)/default.*", "$1");
      script
          .apply("bin/beeline")
          .args("-u", url, "-f", home.resolve("docs/sample.sql").toString())
          .run()
          .succeeded();
      String query =
          Files.readString(home.resolve("README.md")).replaceFirst("(?s).*?-e \"(.*?)\".*", "$1");
      Command beeline =
          script.apply("bin/beeline").args("-u", url + "/sample", "--outputformat=csv2");
      beeline.args(
          "-e", query + "; EXPLAIN ENGINE " + query + "; SET spark.pintail.engine=spark;" + query);

      List<String> lines = beeline.run().succeeded().out().lines().toList();
      assertThat(lines).anyMatch(line -> line.startsWith("native,"));
      List<String> onNative =
          lines.subList(
              lines.indexOf("region,orders,revenue"), lines.indexOf("engine,reason,plan"));
      assertThat(onNative)
          .hasSizeGreaterThan(2)
          .containsSubsequence(
              lines.subList(lines.lastIndexOf("region,orders,revenue"), lines.size()));
      assertThat(data.resolve(".local/state/pintail")).isDirectoryContaining("glob:**.audit");
      assertThat(home.resolve("conf/pintail.service.template")).exists();
    } finally {
      script.apply("sbin/stop-thriftserver.sh").run().succeeded();
      Command.of("chmod", "-R", "u+w", home.toString()).run().succeeded();
    }
  }

  /** No folder is read-only to root. */
  private static Command unprivileged(String program) {
    return System.getProperty("user.name").equals("root")
        ? Command.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", program)
        : Command.of(program);
  }

  private static Path tarball() throws IOException {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(Project.home().resolve("server/target"), "pintail-*.tar")) {
      return files.iterator().next();
    }
  }
}
