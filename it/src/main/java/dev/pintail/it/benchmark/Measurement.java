package dev.pintail.it.benchmark;

import java.time.Duration;

/** What came of one query on one system. */
sealed interface Measurement {
  record Run(Duration time, Answer answer) {}

  record Timed(Run first, Run second) implements Measurement {}

  /** It raised an error, or did not run on the engine that was to be timed. */
  record Failed(String reason) implements Measurement {}
}
