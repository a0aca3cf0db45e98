package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.Answers.answer;
import static dev.pintail.it.benchmark.Contender.DUCKDB;
import static dev.pintail.it.benchmark.Contender.PEER;
import static dev.pintail.it.benchmark.Contender.PINTAIL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.benchmark.Measurement.Failed;
import dev.pintail.it.benchmark.Measurement.Run;
import dev.pintail.it.benchmark.Measurement.Timed;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SuiteReportTest {
  private static final String SAME = "are the peer's";

  private final SuiteReport report =
      new SuiteReport(
          new QuerySuite("Suite", List.of(), List.of(new Query("q1", ""), new Query("q2", ""))));

  private static Run run(int millis, String row) {
    return new Run(Duration.ofMillis(millis), answer(row));
  }

  private static Timed timed(int millis) {
    return new Timed(run(1000, "a 1.00"), run(millis, "a 1.00"));
  }

  private String compactText() {
    return report.text().replaceAll(" *\\| *", "|");
  }

  @Test
  void totalsAndRatiosAreOfSecondRuns() {
    report.add(PEER, List.of(timed(500), timed(100)));
    report.add(PINTAIL, List.of(timed(50), timed(25)));
    assertThat(report.problems()).isEmpty();
    assertThat(compactText())
        .contains("|q1|500|50|10.00x|", "|total|600|75|8.00x|", "|first runs|2000|2000|", SAME);
  }

  @Test
  void aWrongAnswerInEitherRunIsAProblem() {
    Run right = run(1, "a 1.00");
    Run wrong = run(1, "a 1.01");
    report.add(PEER, List.of(timed(1), timed(1)));
    report.add(PINTAIL, List.of(new Timed(wrong, right), new Timed(right, wrong)));
    assertThat(report.problems())
        .containsExactly(
            "q1 differs from the peer: row 1 is [a, 1.01] instead of [a, 1.00]",
            "q2 differs from the peer: row 1 is [a, 1.01] instead of [a, 1.00]");
    assertThat(report.text()).doesNotContain(SAME);
  }

  @Test
  void aFallbackIsAProblemAndLeavesNoTotal() {
    report.add(PEER, List.of(timed(500), timed(100)));
    report.add(PINTAIL, List.of(timed(50), new Failed("fell back")));
    assertThat(report.problems()).containsExactly("q2 failed on Pintail: fell back");
    assertThat(compactText()).contains("|total|600|-|-|").doesNotContain(SAME, "natively");
  }

  @Test
  void aPeerThatDoesNotStartIsAProblem() {
    report.addBreakdown(PEER, "no port");
    report.add(PINTAIL, List.of(timed(50), timed(10)));
    assertThat(report.problems()).containsExactly("peer: no port");
    assertThat(report.text()).contains("NOT checked").doesNotContain(SAME);
  }

  @Test
  void withoutThePeerItSaysThatNothingWasCompared() {
    report.add(PINTAIL, List.of(timed(50), timed(10)));
    report.add(DUCKDB, List.of(timed(20), timed(10)));
    assertThat(compactText()).contains("|total|60|30|2.00x|", "NOT checked").doesNotContain(SAME);
  }
}
