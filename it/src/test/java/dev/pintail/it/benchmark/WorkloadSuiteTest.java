package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.benchmark.Suite.SpeedUp;
import dev.pintail.it.benchmark.Workload.Figure;
import dev.pintail.it.benchmark.Workload.Unit;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkloadSuiteTest {
  @TempDir Path scratch;

  /** A suite whose one workload gave these figures, on the peer and then on Pintail. */
  private Suite measured(Unit unit, Figure peer, Figure pintail) throws SQLException {
    Iterator<Figure> figures = List.of(peer, pintail).iterator();
    Suite suite =
        new WorkloadSuite(
            "A suite", List.of(new Workload("a < b", unit, true, t -> figures.next())));
    try (Target target = new DuckDbTarget(scratch)) {
      suite.measure(Contender.PEER, target);
      suite.measure(Contender.PINTAIL, target);
    }
    return suite;
  }

  @Test
  void lessTimeAndMoreRowsAreBothSpeedUps() throws SQLException {
    Suite times = measured(Unit.MILLISECONDS, new Figure(80, "x"), new Figure(20, "x"));
    Suite rates = measured(Unit.ROWS_PER_SECOND, new Figure(20, "x"), new Figure(80, "x"));

    assertThat(times.speedUps())
        .containsExactly(new SpeedUp("a < b", 4))
        .isEqualTo(rates.speedUps());
    assertThat(times.problems()).isEmpty();
    assertThat(times.text()).contains("| 80.0 | 20.0 (4.0x) |");
    assertThat(Chart.svg(times.speedUps())).contains(">a &lt; b<", ">4.0×<");
  }

  @Test
  void anotherAnswerFailsTheRun() throws SQLException {
    Suite suite = measured(Unit.MILLISECONDS, new Figure(80, "x"), new Figure(20, "y"));

    assertThat(suite.problems()).containsExactly("a < b: Pintail's answers are not the peer's");
  }
}
