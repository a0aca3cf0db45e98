package dev.pintail.it.clients;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;

/** The releases of Hive JDBC. Their classes clash, so each has a class loader of its own. */
enum HiveDriver {
  V1_2_1("it/target/hive-1.2.1"),
  V2_3_10("server/target/beeline"),
  /** The one on the tests' class path. */
  V4_0_1(null),
  V4_1_0("it/target/hive-4.1.0");

  @SuppressWarnings("ImmutableEnumChecker") // A loader only ever gains classes.
  private final ClassLoader loader;

  HiveDriver(String folder) {
    loader =
        folder == null ? getClass().getClassLoader() : loaderOf(Project.home().resolve(folder));
  }

  /** Connects as {@code ann}, with a blank password. */
  Connection connect(String url) throws SQLException {
    Properties login = new Properties();
    login.setProperty("user", "ann");
    login.setProperty("password", "");
    // Hadoop and the logging libraries find their classes through the thread.
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(loader);
    try {
      Class<?> driver = loader.loadClass("org.apache.hive.jdbc.HiveDriver");
      return driver.asSubclass(Driver.class).getConstructor().newInstance().connect(url, login);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot load Hive JDBC " + version(), e);
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }

  String version() {
    return name().substring(1).replace('_', '.');
  }

  private static ClassLoader loaderOf(Path folder) {
    List<URL> urls = new ArrayList<>();
    try (DirectoryStream<Path> jars = Files.newDirectoryStream(folder, "*.jar")) {
      for (Path jar : jars) {
        urls.add(jar.toUri().toURL());
      }
    } catch (IOException e) {
      throw new IllegalStateException("mvn verify fills " + folder, e);
    }
    return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
  }
}
