package dev.pintail.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The one engine that all tests of a run share, since a process holds one Spark context. */
public final class TestEngine {
  public static final Path FOLDER = newFolder();
  public static final Engine ENGINE =
      Engine.start(
          new EngineSettings(
              Map.of(
                  "spark.master",
                  "local[2]",
                  // Otherwise a test's plans would depend on the tests before it.
                  "spark.pintail.native.keepFiles",
                  "false",
                  "spark.sql.session.timeZone",
                  "UTC",
                  "spark.pintail.allowedRoots",
                  FOLDER.resolve("open") + ", viewfs://lake/, jdbc:derby:memory:open;create=true",
                  "spark.pintail.protectedPaths",
                  FOLDER.resolve("open/keys").toUri().toString(),
                  "spark.hadoop.fs.azure.account.key.shop",
                  "hunter2",
                  "spark.hadoop.fs.permissions.umask-mode",
                  "027",
                  "spark.home.of.server",
                  "${env:HOME}"),
              Map.of("my.hive.key", "from-hive-site"),
              FOLDER));

  private TestEngine() {}

  private static Path newFolder() {
    try {
      return Files.createTempDirectory(Path.of("").toAbsolutePath(), "engine test ");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
