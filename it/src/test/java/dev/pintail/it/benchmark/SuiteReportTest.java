package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.Answers.answer;
import static dev.pintail.it.benchmark.Contender.BASELINE;
import static dev.pintail.it.benchmark.Contender.DUCKDB;
import static dev.pintail.it.benchmark.Contender.PEER;
import static dev.pintail.it.benchmark.Contender.PINTAIL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.benchmark.Measurement.Failed;
import dev.pintail.it.benchmark.Measurement.Run;
import dev.pintail.it.benchmark.Measurement.Timed;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SuiteReportTest {
  private static final String SAME = "are the peer's";

  private final SuiteReport report =
      new SuiteReport(
          new QuerySuite("Suite", List.of(), List.of(new Query("q1", ""), new Query("q2", ""))), 3);

  private static Run run(int millis, String row) {
    return new Run(Duration.ofMillis(millis), answer(row));
  }

  private static Timed timed(int... millis) {
    return new Timed(
        IntStream.concat(IntStream.of(1000), IntStream.of(millis))
            .mapToObj(time -> run(time, "a 1.00"))
            .toList());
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
    report.add(
        PINTAIL, List.of(new Timed(List.of(wrong, right)), new Timed(List.of(right, wrong))));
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
  void theShareOfTheBaselineIsOfMediansAndThePeersRatioOfSecondRuns() {
    report.add(PEER, List.of(timed(500), timed(100)));
    report.add(BASELINE, List.of(timed(90, 60, 50), timed(40, 40, 30)));
    report.add(PINTAIL, List.of(timed(70, 64, 60), timed(30, 41, 900)));
    assertThat(compactText())
        .contains(
            "|total|600|130|100|6.00x|",
            "|q1|60.0|64.0|106.7%|",
            "|total|100.0|105.0|105.0%|",
            "total is 105.0% of the baseline's (single rounds: 76.9% to 1200.0%; first runs: 100.0%)",
            SAME);
    assertThat(timed(40, 10, 20, 90).median()).isEqualTo(Duration.ofMillis(30));
  }

  @Test
  void aQueryThatFailsOnTheBaselineLeavesNoShare() {
    report.add(BASELINE, List.of(timed(1, 1, 1), new Failed("fell back")));
    report.add(PINTAIL, List.of(timed(1, 1, 1), timed(1, 1, 1)));
    assertThat(report.problems()).containsExactly("q2 failed on baseline: fell back");
    assertThat(report.text()).contains("no total").doesNotContain("total is");
  }

  @Test
  void everyRunIsCheckedAgainstTheBaselineUnlessThePeerRan() {
    Run right = run(1, "a 1.00");
    Run wrong = run(1, "a 1.01");
    Timed lastIsWrong = new Timed(List.of(right, right, right, wrong));
    Timed allAreWrong = new Timed(List.of(wrong, wrong, wrong, wrong));
    report.add(BASELINE, List.of(timed(1, 1, 1), allAreWrong));
    report.add(PINTAIL, List.of(lastIsWrong, allAreWrong));
    assertThat(report.problems())
        .containsExactly("q1 differs from the baseline: row 1 is [a, 1.01] instead of [a, 1.00]");

    report.add(PEER, List.of(timed(1), timed(1)));
    assertThat(report.problems()).hasSize(2).allMatch(line -> line.contains("from the peer"));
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
