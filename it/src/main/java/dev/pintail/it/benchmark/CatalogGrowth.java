package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.Workload.Unit.MILLISECONDS;

import dev.pintail.it.benchmark.Workload.Figure;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The same work on a small catalog and on a large one, each time in a newly started server. */
final class CatalogGrowth {
  private static final int FEW = 10;
  private static final int MANY_TABLES = 10_000;
  private static final int MANY_PARTITIONS = 100_000;
  private static final int PARTITIONS_PER_STATEMENT = 1000;
  private static final int UNTIMED = 200;
  private static final int TIMED = 101;

  private CatalogGrowth() {}

  static Suite suite() {
    List<Workload> workloads = new ArrayList<>();
    workloads.addAll(stage("small", CatalogGrowth::create));
    workloads.addAll(stage("large", CatalogGrowth::grow));
    return new WorkloadSuite(
        "A small catalog (%d tables, one with as many partitions) and a large one (%d and %d)"
            .formatted(FEW, MANY_TABLES, MANY_PARTITIONS),
        workloads);
  }

  private interface Change {
    void apply(Connection session) throws SQLException;
  }

  private static List<Workload> stage(String size, Change change) {
    return List.of(
        new Workload(
            size + ": start to first answer",
            MILLISECONDS,
            true,
            target -> restart(target, change)),
        new Workload(
            size + ": GetColumns of one table", MILLISECONDS, true, CatalogGrowth::describe),
        new Workload(size + ": query on one partition", MILLISECONDS, true, CatalogGrowth::query));
  }

  private static void create(Connection session) throws SQLException {
    Sql.execute(
        session, "CREATE TABLE events (id BIGINT, day INT) USING parquet PARTITIONED BY (day)");
    Sql.execute(
        session, "INSERT INTO events SELECT id, id %% %d FROM range(0, 1000, 1, 1)".formatted(FEW));
    createTables(session, 1, FEW);
  }

  private static void grow(Connection session) throws SQLException {
    createTables(session, FEW, MANY_TABLES);
    for (int first = FEW; first < MANY_PARTITIONS; first += PARTITIONS_PER_STATEMENT) {
      Sql.execute(
          session,
          IntStream.range(first, Math.min(MANY_PARTITIONS, first + PARTITIONS_PER_STATEMENT))
              .mapToObj(day -> "PARTITION (day = " + day + ")")
              .collect(Collectors.joining(" ", "ALTER TABLE events ADD ", "")));
    }
  }

  private static void createTables(Connection session, int from, int to) throws SQLException {
    for (int table = from; table < to; table++) {
      Sql.execute(session, "CREATE TABLE t" + table + " (id BIGINT, name STRING) USING parquet");
    }
  }

  private static Figure restart(Target target, Change change) throws SQLException {
    try (Connection session = target.connect()) {
      change.apply(session);
    }
    target.restart();
    return Interactive.start(target);
  }

  private static Figure describe(Target target) throws SQLException {
    try (Connection session = target.connect()) {
      return Workload.median(
          UNTIMED, TIMED, round -> columnsOf("t" + (1 + round % (FEW - 1)), session));
    }
  }

  private static List<String> columnsOf(String table, Connection session) throws SQLException {
    List<String> names = new ArrayList<>();
    try (ResultSet columns = session.getMetaData().getColumns(null, "default", table, "%")) {
      while (columns.next()) {
        names.add(columns.getString("COLUMN_NAME"));
      }
    }
    if (names.isEmpty()) {
      throw new SQLException("GetColumns did not find " + table);
    }
    return names;
  }

  private static Figure query(Target target) throws SQLException {
    try (Connection session = target.connect()) {
      return Workload.median(
          UNTIMED,
          TIMED,
          round -> Answer.fetch(session, "SELECT sum(id) FROM events WHERE day = " + round % FEW));
    }
  }
}
