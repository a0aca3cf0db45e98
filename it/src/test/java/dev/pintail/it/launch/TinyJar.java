package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import javax.tools.ToolProvider;

/** Makes jars with one class, whose static method {@code name()} returns the class's name. */
final class TinyJar {
  private TinyJar() {}

  static Path write(Path jar, String className) throws IOException {
    Path folder = Files.createDirectories(jar.getParent());
    Path source =
        Files.writeString(
            folder.resolve(className + ".java"),
            "public class %1$s { public static String name() { return \"%1$s\"; } }"
                .formatted(className));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    "",
                    "--release",
                    "17",
                    source.toString()))
        .isZero();
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry(className + ".class"));
      Files.copy(folder.resolve(className + ".class"), out);
    }
    return jar;
  }

  /** Publishes {@code example:tiny:1} in a repository of files, and returns its URL. */
  static String publish(Path repository, String className) throws IOException {
    Path jar = write(repository.resolve("example/tiny/1/tiny-1.jar"), className);
    Files.writeString(
        jar.resolveSibling("tiny-1.pom"),
        """
        <project><modelVersion>4.0.0</modelVersion>
        <groupId>example</groupId><artifactId>tiny</artifactId><version>1</version></project>
        """);
    return repository.toUri().toString();
  }
}
