package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.spark.translate.RuleUse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Whatever DuckDB answers, Spark must answer alike. Choose a longer run with {@code
 * -Ddifferential.queries}, {@code -Ddifferential.seed} and {@code -Ddifferential.threads}.
 */
@Timeout(value = 1, unit = TimeUnit.DAYS)
class DifferentialTest {
  private static final int QUERIES = Integer.getInteger("differential.queries", 60);
  private static final int THREADS = Integer.getInteger("differential.threads", 1);
  private static final long SEED = Long.getLong("differential.seed", 1);
  private static final int MOST_SWEEPS = 10;

  /** Readies a trial, and returns its queries. */
  private interface Source {
    Supplier<String> open(Trial trial, long seed) throws IOException;
  }

  @Test
  void randomQueriesGiveSparksAnswer() {
    compareOnAllThreads((trial, seed) -> trial::nextQuery);
  }

  @Test
  void randomPlansGiveSparksAnswer() {
    compareOnAllThreads(
        (trial, seed) -> {
          RandomPlans plans = new RandomPlans(seed);
          trial.prepare(plans.setup());
          return plans::next;
        });
  }

  private static void compareOnAllThreads(Source source) {
    List<String> differences =
        LongStream.range(0, THREADS)
            .parallel()
            .boxed()
            .flatMap(thread -> compare(source, SEED * 1000 + thread).stream())
            .toList();
    assertThat(differences.size()).as("differences, which are printed above").isZero();
  }

  private static List<String> compare(Source source, long seed) {
    try (Trial trial = new Trial(seed)) {
      Supplier<String> queries = source.open(trial, seed);
      int tries = 0;
      for (int compared = 0; compared < QUERIES / THREADS; tries++) {
        assertThat(tries).as("tries, since DuckDB should run most").isLessThan(50 + 2 * compared);
        if (trial.runInTurn(queries.get()) && trial.compare()) {
          if (++compared % 100 == 0) {
            System.out.printf(
                "%tT Seed %d: compared %d of %d queries%n",
                System.currentTimeMillis(), seed, compared, tries + 1);
          }
        }
      }
      return trial.differences();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void comparisonsWithConstantsGiveSparksAnswer() {
    try (Trial trial = new Trial(SEED)) {
      long compared =
          Stream.generate(trial::comparisons)
              .flatMap(List::stream)
              .limit(QUERIES)
              .filter(query -> trial.runInTurn(query) && trial.compare())
              .count();
      System.out.printf("Compared %d of %d comparisons with constants%n", compared, QUERIES);
      assertThat(trial.differences()).isEmpty();
      assertThat(compared).isGreaterThan(QUERIES / 2);
    }
  }

  /** A rule without a form in {@code random-forms.txt} fails here. */
  @Test
  void everyRuleIsCompared() {
    Set<String> untested = RuleUse.allRules();
    try (Trial trial = new Trial(-SEED)) {
      for (int i = 0; i < MOST_SWEEPS && !untested.isEmpty(); i++) {
        for (String query : trial.sweep()) {
          var unused = RuleUse.sinceLastCall();
          boolean answered = trial.runNatively(query);
          Set<String> used = RuleUse.sinceLastCall();
          if (answered && !Collections.disjoint(untested, used) && trial.compare()) {
            untested.removeAll(used);
          }
        }
      }
      assertThat(trial.differences()).isEmpty();
    }
    assertThat(untested).isEmpty();
  }
}
