package dev.pintail.it.benchmark;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The TPC-H suite, with the query texts of Spark's own tests. */
final class Tpch {
  static final List<String> QUERY_NAMES =
      IntStream.rangeClosed(1, 22).mapToObj(number -> "q" + number).toList();

  /** The build puts it here. It stays off the class path, because it holds a hive-site.xml. */
  private static final String SPARK_TESTS_JAR = "it/target/spark-sql-tests.jar";

  private Tpch() {}

  static QuerySuite suite(WorkFolder work, BigDecimal scale, List<String> queryNames)
      throws IOException {
    List<Query> queries = new ArrayList<>();
    try (FileSystem jar = FileSystems.newFileSystem(Project.home().resolve(SPARK_TESTS_JAR))) {
      for (String name : queryNames) {
        queries.add(new Query(name, Files.readString(jar.getPath("tpch", name + ".sql"))));
      }
    }
    String title = "TPC-H at scale factor " + scale.toPlainString();
    return new QuerySuite(title, TpchData.tables(work, scale), queries);
  }
}
