package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Random queries over files that other programs wrote. {@link Rounds} makes a run longer. */
@Timeout(value = 1, unit = TimeUnit.DAYS)
class ForeignFilesTest {
  private static final String WHOLE_FILE = "SELECT * FROM %s";
  private static final int FILTERS_AT_ONCE = 25;
  private static final int MOST_QUERIES_PER_FILE = 600;

  @Test
  void filtersAndJoinsSkipNoWantedRow() {
    List<Writers.Kind> kinds = Writers.kinds();
    int wanted = Rounds.share(20 * kinds.size());
    int perFile = Math.min(MOST_QUERIES_PER_FILE, wanted / (kinds.size() - 1));
    Rounds.onAllThreads(
        (trial, seed) -> {
          Random random = new Random(seed);
          try (Writers writers = new Writers(random)) {
            while (trial.count(Trial.COMPARED) < wanted) {
              Path source = writers.source(BandedRows.query(EdgeTables.TYPES, true, random));
              for (int i = 0; i < kinds.size() && trial.count(Trial.COMPARED) < wanted; i++) {
                scan(trial, writers.copy(source, kinds.get(i), true), perFile, random);
              }
            }
          }
          assertThat(trial.count(Trial.ON_A_COPY)).isGreaterThan(wanted / 5);
          trial.assertFallbacksBelow(0.1, 0.02);
        });
  }

  private static void scan(Trial trial, ForeignFile file, int wanted, Random random)
      throws IOException {
    RandomScans queries = new RandomScans(trial.define("t", WHOLE_FILE, file), random);
    if (!trial.runNatively("SELECT max(id) FROM t")) {
      assertThat(file.description()).contains("PARQUET_MR, codec=lz4]");
      for (int i = 0; i < 2 + wanted / 20; i++) {
        trial.checkOnSpark(queries.next());
      }
      return;
    }
    trial.alsoReadCopyOf("t");
    // Joins and summaries take several times as long as filters.
    int others = 2 + wanted / 12;
    for (int left = wanted - others; left > 0; left -= FILTERS_AT_ONCE) {
      trial.checkFilters(
          Stream.generate(queries::condition).limit(Math.min(left, FILTERS_AT_ONCE)).toList());
    }
    Rounds.compare(trial, queries::next, others);
  }

  @Test
  void randomQueriesGiveSparksAnswer() {
    int wanted = Rounds.share(60);
    int perFile = Math.min(MOST_QUERIES_PER_FILE / 6, wanted / 4);
    Rounds.onAllThreads(
        (trial, seed) -> {
          Random random = new Random(seed);
          RandomQueries queries = new RandomQueries(seed);
          try (Writers writers = new Writers(random)) {
            List<Writers.Kind> kinds = new ArrayList<>(Writers.kinds());
            kinds.remove(new Writers.Kind(Writers.Program.PARQUET_MR, "lz4"));
            while (trial.count(Trial.COMPARED) < wanted) {
              Collections.shuffle(kinds, random);
              for (boolean extreme : List.of(false, true)) {
                Writers.Kind kind = kinds.get(extreme ? 1 : 0);
                Path source =
                    writers.source(BandedRows.query(EdgeTables.ALL_TYPES, extreme, random));
                var unused =
                    trial.define(
                        extreme ? "extreme_nested" : "mild_nested",
                        edgeView(kind),
                        writers.copy(source, kind, false));
              }
              Rounds.compare(trial, queries::next, perFile);
            }
          }
          trial.assertFallbacksBelow(0.1, 0.15);
        });
  }

  private static String edgeView(Writers.Kind kind) {
    // It is older than timestamps without a zone.
    return kind.program() == Writers.Program.OLD_PARQUET_MR
        ? "SELECT * EXCEPT (local1, local2, log1, log2), CAST(instant2 AS TIMESTAMP_NTZ) local1,"
            + " CAST(instant1 AS TIMESTAMP_NTZ) local2, NO_LOG log1, NO_LOG log2 FROM %s WHERE id < 40"
                .replace("NO_LOG", EdgeTables.typeNamed("log").literal("array()"))
        : "SELECT * FROM %s WHERE id < 40";
  }

  /** Apache Parquet's test files, from a checkout of {@code parquet-testing/data}. */
  @Test
  void everyColumnOfParquetsOwnTestFilesIsFilteredAndJoined() throws IOException {
    Path folder = Path.of(System.getProperty("parquet.testing", "../../../shared/parquet-testing"));
    assumeTrue(Files.isDirectory(folder), "Set -Dparquet.testing to run this test");
    List<Path> files;
    try (Stream<Path> listed = Files.list(folder.toRealPath())) {
      files = listed.filter(path -> path.toString().endsWith(".parquet")).sorted().toList();
    }
    int passes = Integer.getInteger("differential.passes", 1);
    Random random = new Random(Rounds.SEED);
    try (Trial trial = new Trial();
        Client client = new Client()) {
      for (Path path : files) {
        ForeignFile file = new ForeignFile(path);
        String whole = WHOLE_FILE.formatted(file.table());
        Outcome onSpark = Outcome.of(client, "spark", whole);
        assertThat(onSpark.differenceFrom(Outcome.of(client, "auto", whole))).as(whole).isEmpty();
        if (onSpark.failed()) {
          System.out.println("Neither engine reads " + file.description() + ": " + onSpark.text());
          continue;
        }
        RandomScans queries = new RandomScans(trial.define("t", WHOLE_FILE, file), random);
        trial.alsoReadCopyOf("t");
        for (int pass = 0; pass < passes; pass++) {
          for (RandomScans.Leaf leaf : queries.leaves()) {
            for (String query : List.of(queries.filter(leaf), queries.next("joined", leaf))) {
              // Spark is slow on these files, and so gets a sample unless the run is long.
              if (!trial.check(query) && (passes > 1 || random.nextInt(20) == 0)) {
                trial.checkOnSpark(query);
              }
            }
          }
        }
      }
      trial.assertNoDifferences();
      trial.assertFallbacksBelow(0.2, 0.02);
      assertThat(trial.count(Trial.ON_A_COPY)).isPositive();
    }
  }
}
