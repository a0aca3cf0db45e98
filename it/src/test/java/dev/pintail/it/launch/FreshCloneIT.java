package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Command.Outcome;
import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

@EnabledIfSystemProperty(named = "long", matches = "true")
class FreshCloneIT {
  /** The build of this checkout has made a class archive already, and it takes long. */
  private static final String NO_ARCHIVE = "-Dexec.skip";

  @TempDir Path folder;

  @Test
  void scriptsBuildOnceThenStartThenNoticeAnEdit() throws IOException {
    Path clone = folder.resolve("my clone");
    copySources(clone);
    String start = clone.resolve("sbin/start-thriftserver.sh").toString();

    CompletableFuture<Outcome> version =
        CompletableFuture.supplyAsync(
            () -> Command.of(start, "--version").env("MAVEN_OPTS", NO_ARCHIVE).run());
    try {
      Outcome started =
          Command.of(start)
              .env("MAVEN_OPTS", NO_ARCHIVE)
              .env("HIVE_SERVER2_THRIFT_PORT", "0")
              .in(folder)
              .run()
              .succeeded();
      assertThat(started.out()).startsWith("Pintail is ready at jdbc:hive2://localhost:");
      assertThat(version.join().succeeded().out()).matches("Pintail \\d\\S+\n");
      assertThat(started.err() + version.join().err()).hasLineCount(1).startsWith("Building");
      assertThat(clone.resolve("logs")).isDirectoryContaining("glob:**.log");
    } finally {
      Command.of(clone.resolve("sbin/stop-thriftserver.sh").toString()).run().succeeded();
    }

    Files.writeString(clone.resolve("metastore/src/main/java/Broken.java"), "class Broken {");
    Outcome broken = Command.of(start, "--version").run();
    assertThat(broken.exitCode()).isEqualTo(1);
    assertThat(broken.err()).contains("Broken.java", "The build failed");
  }

  private static void copySources(Path clone) throws IOException {
    Path home = Project.home();
    List<String> parts =
        Stream.concat(
                Stream.of("pom.xml", "it/pom.xml", ".mvn", "bin", "sbin"),
                Stream.of("metastore", "engine", "server")
                    .flatMap(module -> Stream.of(module + "/pom.xml", module + "/src")))
            .toList();
    for (String part : parts) {
      try (Stream<Path> files = Files.walk(home.resolve(part))) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          Path copy = clone.resolve(home.relativize(file));
          Files.createDirectories(copy.getParent());
          Files.copy(file, copy);
        }
      }
    }
  }
}
