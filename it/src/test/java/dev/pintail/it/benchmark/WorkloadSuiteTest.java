package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.benchmark.Suite.SpeedUp;
import dev.pintail.it.benchmark.Workload.Figure;
import dev.pintail.it.benchmark.Workload.Unit;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkloadSuiteTest {
  @TempDir Path scratch;

  /** A suite whose one workload gave these figures, on another system and then on Pintail. */
  private Suite measured(Contender other, Unit unit, Figure others, Figure pintail)
      throws SQLException {
    Iterator<Figure> figures = List.of(others, pintail).iterator();
    Suite suite =
        new WorkloadSuite(
            "A suite", List.of(new Workload("a < b", unit, true, t -> figures.next())));
    try (Target target = new DuckDbTarget(scratch)) {
      suite.measure(Map.of(other, target));
      suite.measure(Map.of(Contender.PINTAIL, target));
    }
    return suite;
  }

  @Test
  void lessTimeAndMoreRowsAreBothSpeedUps() throws SQLException {
    Suite times =
        measured(Contender.PEER, Unit.MILLISECONDS, new Figure(80, "x"), new Figure(20, "x"));
    Suite rates =
        measured(Contender.PEER, Unit.ROWS_PER_SECOND, new Figure(20, "x"), new Figure(80, "x"));

    assertThat(times.speedUps())
        .containsExactly(new SpeedUp("a < b", 4))
        .isEqualTo(rates.speedUps());
    assertThat(times.problems()).isEmpty();
    assertThat(times.text()).contains("| 80.0 | 20.0 (4.0x) |");
    assertThat(Chart.svg(times.speedUps())).contains(">a &lt; b<", ">4.0×<");
  }

  @ParameterizedTest
  @CsvSource({"PEER, peer", "BASELINE, baseline"})
  void anotherAnswerFailsTheRun(Contender other, String name) throws SQLException {
    Suite suite = measured(other, Unit.MILLISECONDS, new Figure(80, "x"), new Figure(20, "y"));

    assertThat(suite.problems())
        .containsExactly("a < b: Pintail's answers are not the " + name + "'s");
  }
}
