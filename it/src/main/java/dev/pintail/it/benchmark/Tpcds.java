package dev.pintail.it.benchmark;

import dev.pintail.it.harness.SparkTestsJar;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The TPC-DS suite, with the query texts of Spark's own tests. */
final class Tpcds {
  private static final Set<Integer> IN_TWO_PARTS = Set.of(14, 23, 24, 39);

  static final List<String> QUERY_NAMES =
      IntStream.rangeClosed(1, 99)
          .boxed()
          .flatMap(
              n ->
                  IN_TWO_PARTS.contains(n)
                      ? Stream.of("q" + n + "a", "q" + n + "b")
                      : Stream.of("q" + n))
          .toList();

  private Tpcds() {}

  static QuerySuite suite(WorkFolder work, BigDecimal scale, List<String> queryNames)
      throws IOException {
    String title = "TPC-DS at scale factor " + scale.toPlainString();
    return new QuerySuite(title, TpcdsData.tables(work, scale), queries(queryNames));
  }

  static List<Query> queries(List<String> queryNames) throws IOException {
    List<Query> queries = new ArrayList<>();
    try (FileSystem jar = SparkTestsJar.open()) {
      for (String name : queryNames) {
        queries.add(new Query(name, Files.readString(jar.getPath("tpcds", name + ".sql"))));
      }
    }
    return queries;
  }
}
