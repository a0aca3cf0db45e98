package dev.pintail.it.benchmark;

import dev.pintail.it.benchmark.Measurement.Failed;
import dev.pintail.it.benchmark.Measurement.Run;
import dev.pintail.it.benchmark.Measurement.Timed;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A workload of queries that one client runs, one at a time. */
record QuerySuite(String title, List<Table> tables, boolean cached, List<Query> queries) {
  QuerySuite(String title, List<Table> tables, List<Query> queries) {
    this(title, tables, false, queries);
  }

  /** Returns one measurement for each query, in order. */
  List<Measurement> runOn(Target target) throws SQLException {
    target.settle();
    for (Table table : tables) {
      target.declare(table);
      if (cached) {
        target.cache(table);
      }
    }
    List<Measurement> measurements = new ArrayList<>();
    try (Connection session = target.connect()) {
      for (Query query : queries) {
        System.err.print(" " + query.name());
        measurements.add(measure(target, session, query));
      }
    } finally {
      System.err.println();
    }
    return measurements;
  }

  private static Measurement measure(Target target, Connection session, Query query) {
    try {
      String sql = target.inItsDialect(query.sql());
      // Back to back: Spark keeps too little generated code to last a whole pass of the suite.
      Timed timed = new Timed(run(session, sql), run(session, sql));
      // Afterwards, so that planning it once more warms nothing for the timed runs.
      Optional<String> fallback = target.fallback(session, query);
      return fallback.isPresent() ? new Failed(fallback.get()) : timed;
    } catch (SQLException e) {
      return new Failed(Sql.summary(e));
    }
  }

  private static Run run(Connection session, String sql) throws SQLException {
    long start = System.nanoTime();
    Answer answer = Answer.fetch(session, sql);
    return new Run(Duration.ofNanos(System.nanoTime() - start), answer);
  }
}
