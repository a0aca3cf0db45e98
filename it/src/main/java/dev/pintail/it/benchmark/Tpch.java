package dev.pintail.it.benchmark;

import dev.pintail.it.harness.SparkTestsJar;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The TPC-H suite, with the query texts of Spark's own tests. */
final class Tpch {
  static final List<String> QUERY_NAMES =
      IntStream.rangeClosed(1, 22).mapToObj(number -> "q" + number).toList();

  private Tpch() {}

  static QuerySuite suite(WorkFolder work, BigDecimal scale, List<String> queryNames)
      throws IOException {
    List<Query> queries = new ArrayList<>();
    try (FileSystem jar = SparkTestsJar.open()) {
      for (String name : queryNames) {
        queries.add(new Query(name, Files.readString(jar.getPath("tpch", name + ".sql"))));
      }
    }
    String title = "TPC-H at scale factor " + scale.toPlainString();
    return new QuerySuite(title, TpchData.tables(work, scale), queries);
  }
}
