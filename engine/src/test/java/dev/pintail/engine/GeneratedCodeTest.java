package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.apache.spark.metrics.source.CodegenMetrics;
import org.junit.jupiter.api.Test;

class GeneratedCodeTest {
  @Test
  void isSharedByAllSessionsWithoutJars() throws IOException {
    Path jar = TestEngine.FOLDER.resolve("empty.jar");
    new JarOutputStream(Files.newOutputStream(jar), new Manifest()).close();
    try (Client first = new Client();
        Client withJar = new Client().run("ADD JAR '" + jar + "'");
        Client later = new Client()) {
      assertThat(compilations(first)).isPositive();
      assertThat(compilations(withJar)).isPositive();
      assertThat(compilations(later)).isZero();
    }
  }

  private static long compilations(Client client) {
    long before = CodegenMetrics.METRIC_COMPILATION_TIME().getCount();
    assertThat(client.on("spark", "SELECT sum(id * 7919 % 13) FROM range(2)").rows())
        .containsExactly("2");
    return CodegenMetrics.METRIC_COMPILATION_TIME().getCount() - before;
  }
}
