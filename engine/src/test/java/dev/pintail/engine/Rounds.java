package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * The length of a differential test. Choose a longer run with {@code -Ddifferential.queries},
 * {@code -Ddifferential.seed} and {@code -Ddifferential.threads}.
 */
final class Rounds {
  static final long SEED = Long.getLong("differential.seed", 1);

  private static final int THREADS = Integer.getInteger("differential.threads", 1);

  interface Work {
    void run(Trial trial, long seed) throws IOException;
  }

  private Rounds() {}

  /** How many queries each thread is to compare. */
  static int share(int byDefault) {
    return Integer.getInteger("differential.queries", byDefault) / THREADS;
  }

  static void onAllThreads(Work work) {
    LongStream.range(0, THREADS)
        .parallel()
        .forEach(
            thread -> {
              try (Trial trial = new Trial()) {
                work.run(trial, SEED * 1000 + thread);
                trial.assertNoDifferences();
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
  }

  /** Goes on until so many more queries have been compared. */
  static void compare(Trial trial, Supplier<String> queries, int wanted) {
    for (int compared = 0, tries = 0; compared < wanted; tries++) {
      assertThat(tries).as("tries, " + trial.summary()).isLessThan(50 + 2 * wanted);
      compared += trial.check(queries.get()) ? 1 : 0;
    }
  }
}
