package dev.pintail.it.benchmark;

import java.time.Duration;
import java.util.List;

/** What came of one query on one system. */
sealed interface Measurement {
  record Run(Duration time, Answer answer) {}

  /** At least two runs, in order. */
  record Timed(List<Run> runs) implements Measurement {
    Run first() {
      return runs.get(0);
    }

    Run second() {
      return runs.get(1);
    }

    /** The median time of the runs after the first. */
    Duration median() {
      List<Duration> times = runs.stream().skip(1).map(Run::time).sorted().toList();
      return times.get((times.size() - 1) / 2).plus(times.get(times.size() / 2)).dividedBy(2);
    }
  }

  /** It raised an error, or did not run on the engine that was to be timed. */
  record Failed(String reason) implements Measurement {}
}
