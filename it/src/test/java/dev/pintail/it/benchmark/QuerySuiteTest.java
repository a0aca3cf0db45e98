package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.benchmark.Measurement.Timed;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QuerySuiteTest {
  @Test
  void clientsTakeTurnsAndAFailureEndsWithItsQuery(@TempDir Path scratch) throws SQLException {
    // Each answer is the run's place among the runs of both clients.
    Query counting = new Query("q", "SELECT nextval('runs')");
    Query broken = new Query("broken", "SELECT missing");
    QuerySuite suite =
        new QuerySuite("Suite", List.of(), List.of(counting, counting, broken, counting));
    try (Target target = new DuckDbTarget(scratch);
        Connection session = target.connect();
        Client one = new Client(target);
        Client other = new Client(target)) {
      Sql.execute(session, "CREATE SEQUENCE runs");

      suite.runOn(List.of(one, other), 2);

      assertThat(one.measurements())
          .map(QuerySuiteTest::answers)
          .containsExactly("1 3 5", "8 10 12", "failed", "14 16 18");
      assertThat(other.measurements())
          .map(QuerySuiteTest::answers)
          .containsExactly("2 4 6", "7 9 11", "failed", "13 15 17");
    }
  }

  private static String answers(Measurement measurement) {
    return measurement instanceof Timed timed
        ? String.join(
            " ", timed.runs().stream().map(run -> run.answer().rows().get(0).get(0)).toList())
        : "failed";
  }
}
