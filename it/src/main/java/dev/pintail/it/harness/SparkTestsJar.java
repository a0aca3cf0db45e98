package dev.pintail.it.harness;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;

/** The {@code tests} jar of {@code spark-sql}, which holds query texts and Spark's SQL tests. */
public final class SparkTestsJar {
  /** The build puts it here. It stays off the class path, because it holds a hive-site.xml. */
  private static final String PATH = "it/target/spark-sql-tests.jar";

  private SparkTestsJar() {}

  public static FileSystem open() throws IOException {
    return FileSystems.newFileSystem(Project.home().resolve(PATH));
  }
}
