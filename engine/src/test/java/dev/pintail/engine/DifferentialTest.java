package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.spark.translate.RuleUse;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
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

  @Test
  void randomQueriesGiveSparksAnswer() {
    List<String> differences =
        LongStream.range(0, THREADS)
            .parallel()
            .boxed()
            .flatMap(thread -> compare(SEED * 1000 + thread).stream())
            .toList();
    assertThat(differences.size()).as("differences, which are printed above").isZero();
  }

  private static List<String> compare(long seed) {
    try (Trial trial = new Trial(seed)) {
      int tries = 0;
      for (int compared = 0; compared < QUERIES / THREADS; tries++) {
        assertThat(tries).as("tries, since DuckDB should run most").isLessThan(50 + 2 * compared);
        if (trial.runNextNatively() && trial.compare()) {
          if (++compared % 100 == 0) {
            System.out.printf(
                "%tT Seed %d: compared %d of %d queries%n",
                System.currentTimeMillis(), seed, compared, tries + 1);
          }
        }
      }
      return trial.differences();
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
