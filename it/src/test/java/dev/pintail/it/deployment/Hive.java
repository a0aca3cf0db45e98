package dev.pintail.it.deployment;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Hive's metastore service, from the jars that Spark's client for it brings along. */
final class Hive {
  private Hive() {}

  static Service start(Path folder, String... jvmOptions) throws IOException {
    // Beeline's Thrift is the one that this Hive was built with; the server's is newer.
    Path thrift = Project.home().resolve("server/target/beeline/libthrift.jar");
    List<String> classPath = new ArrayList<>(List.of(thrift.toString()));
    classPath.addAll(Fixtures.serversJars("(?!libthrift|pintail|spark|duckdb).*"));
    return new Service("HiveService", folder, classPath, jvmOptions);
  }
}
