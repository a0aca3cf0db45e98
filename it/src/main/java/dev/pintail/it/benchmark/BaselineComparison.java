package dev.pintail.it.benchmark;

import dev.pintail.it.benchmark.Measurement.Timed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Pintail's median times as shares of the baseline's. They stand apart from the other systems'
 * times, which are of a second run and so are less warm.
 */
record BaselineComparison(
    QuerySuite suite, int repeats, List<Measurement> baseline, List<Measurement> pintail) {
  private static final List<String> HEADER = List.of("query", "baseline", "Pintail", "share");

  private record Pair(Timed baseline, Timed pintail) {}

  String text() {
    List<Pair> pairs = new ArrayList<>();
    List<List<String>> rows = new ArrayList<>();
    for (int index = 0; index < suite.queries().size(); index++) {
      if (baseline.get(index) instanceof Timed before && pintail.get(index) instanceof Timed now) {
        Pair pair = new Pair(before, now);
        pairs.add(pair);
        rows.add(row(suite.queries().get(index).name(), List.of(pair)));
      }
    }
    String verdict = "A query failed, so there is no total to set beside the baseline's.";
    if (pairs.size() == suite.queries().size()) {
      rows.add(row("total", pairs));
      verdict = verdict(pairs);
    }
    return "%s beside the baseline: median of %d runs after the first, in milliseconds\n\n%s\n\n%s"
        .formatted(suite.title(), repeats, Markdown.table(HEADER, rows), verdict);
  }

  private String verdict(List<Pair> pairs) {
    DoubleSummaryStatistics rounds =
        IntStream.rangeClosed(1, repeats)
            .mapToDouble(round -> percent(pairs, timed -> timed.runs().get(round).time()))
            .summaryStatistics();
    return String.format(
        Locale.ROOT,
        "Pintail's total is %.1f%% of the baseline's"
            + " (single rounds: %.1f%% to %.1f%%; first runs: %.1f%%).",
        percent(pairs, Timed::median),
        rounds.getMin(),
        rounds.getMax(),
        percent(pairs, timed -> timed.first().time()));
  }

  private static List<String> row(String label, List<Pair> pairs) {
    return List.of(
        label,
        String.format(Locale.ROOT, "%.1f", millis(pairs, Pair::baseline, Timed::median)),
        String.format(Locale.ROOT, "%.1f", millis(pairs, Pair::pintail, Timed::median)),
        String.format(Locale.ROOT, "%.1f%%", percent(pairs, Timed::median)));
  }

  private static double percent(List<Pair> pairs, Function<Timed, Duration> time) {
    return 100 * millis(pairs, Pair::pintail, time) / millis(pairs, Pair::baseline, time);
  }

  private static double millis(
      List<Pair> pairs, Function<Pair, Timed> side, Function<Timed, Duration> time) {
    return pairs.stream().map(side).map(time).mapToLong(Duration::toNanos).sum() / 1e6;
  }
}
