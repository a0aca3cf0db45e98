package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.Workload.Unit.MILLISECONDS;
import static dev.pintail.it.benchmark.Workload.Unit.QUERIES_PER_SECOND;
import static dev.pintail.it.benchmark.Workload.Unit.ROWS_PER_SECOND;

import dev.pintail.it.benchmark.Workload.Figure;
import java.io.IOException;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What a person or a tool waits for: short queries, connections, fetches, DDL and the start. */
final class Interactive {
  private static final int CLIENTS = 8;
  private static final int UNTIMED = 40;
  private static final int TIMED = 41;
  private static final int TABLES = 300;
  private static final int COLUMNS = 20;
  private static final int CUSTOMERS_PER_SCALE_FACTOR = 150_000;

  /** Clients go on for this long, so that a fast system is not timed over a blink. */
  private static final Duration SPAN = Duration.ofSeconds(8);

  private static final String JOIN =
      "SELECT n_name, count(*) AS customers, sum(c_acctbal) AS balance"
          + " FROM customer JOIN nation ON c_nationkey = n_nationkey"
          + " WHERE c_acctbal > %s GROUP BY n_name ORDER BY n_name";

  private final List<Table> tables;
  private final int customers;

  private Interactive(List<Table> tables, BigDecimal scale) {
    this.tables = tables;
    customers = (int) Math.min(Integer.MAX_VALUE, scale.doubleValue() * CUSTOMERS_PER_SCALE_FACTOR);
  }

  static Suite suite(WorkFolder work, BigDecimal scale) throws IOException {
    Interactive on = new Interactive(TpchData.tables(work, scale), scale);
    return new WorkloadSuite(
        "Interactive work at scale factor " + scale.toPlainString(),
        List.of(
            new Workload("start to first answer", MILLISECONDS, true, Interactive::start),
            new Workload("8 clients, join and GROUP BY", QUERIES_PER_SECOND, false, on::joins),
            new Workload("one row by key", MILLISECONDS, false, on::lookUps),
            new Workload("SELECT n", MILLISECONDS, true, Interactive::constants),
            new Workload("connect, query, close", MILLISECONDS, true, Interactive::connections),
            new Workload("fetch all of orders", ROWS_PER_SECOND, true, Interactive::fetch),
            new Workload("CREATE TABLE", MILLISECONDS, true, Interactive::createTables),
            new Workload("GetColumns, 300 tables", MILLISECONDS, true, Interactive::getColumns)));
  }

  static Figure start(Target target) throws SQLException {
    try (Connection session = target.connectPlainly()) {
      Answer answer = Answer.fetch(session, "SELECT 1");
      return new Figure(Workload.millisSince(target.launchedAt()), answer);
    }
  }

  private Figure joins(Target target) throws SQLException {
    target.settle();
    for (Table table : tables) {
      target.declare(table);
    }
    AtomicInteger next = new AtomicInteger();
    Map<Integer, Answer> firstAnswers = new ConcurrentHashMap<>();
    Callable<Void> client =
        () -> {
          try (Connection session = target.connect()) {
            long end = System.nanoTime() + SPAN.toNanos();
            while (System.nanoTime() < end) {
              int number = next.getAndIncrement();
              // A prime stride visits every balance from 0.00 to 8999.99 before it repeats one.
              BigDecimal balance = BigDecimal.valueOf(number * 7919L % 900_000, 2);
              Answer answer = Answer.fetch(session, JOIN.formatted(balance));
              if (number < CLIENTS) {
                firstAnswers.put(number, answer);
              }
            }
          }
          return null;
        };
    together(client);
    int untimed = next.get();
    long start = System.nanoTime();
    together(client);
    return new Figure((next.get() - untimed) * 1000.0 / Workload.millisSince(start), firstAnswers);
  }

  private static void together(Callable<Void> client) throws SQLException {
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    try {
      for (Future<Void> done : threads.invokeAll(Collections.nCopies(CLIENTS, client))) {
        done.get();
      }
    } catch (ExecutionException e) {
      throw new SQLException(String.valueOf(e.getCause()), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SQLException("Interrupted", e);
    } finally {
      threads.shutdownNow();
    }
  }

  private Figure lookUps(Target target) throws SQLException {
    String query = "SELECT * FROM customer WHERE c_custkey = ";
    try (Connection session = target.connect()) {
      return Workload.median(
          UNTIMED, TIMED, round -> Answer.fetch(session, query + (1 + round * 7919L % customers)));
    }
  }

  private static Figure constants(Target target) throws SQLException {
    try (Connection session = target.connect()) {
      return Workload.median(UNTIMED, TIMED, round -> Answer.fetch(session, "SELECT " + round));
    }
  }

  private static Figure connections(Target target) throws SQLException {
    return Workload.median(
        UNTIMED,
        TIMED,
        round -> {
          try (Connection session = target.connectPlainly()) {
            return Answer.fetch(session, "SELECT " + (1000 + round));
          }
        });
  }

  private static Figure fetch(Target target) throws SQLException {
    try (Connection session = target.connect();
        Statement statement = session.createStatement()) {
      long start = System.nanoTime();
      long rows = 0;
      // A sum, because the rows may come in any order.
      long digest = 0;
      try (ResultSet result = statement.executeQuery("SELECT * FROM orders")) {
        int columns = result.getMetaData().getColumnCount();
        for (; result.next(); rows++) {
          long row = 0;
          for (int column = 1; column <= columns; column++) {
            row = row * 31 + Objects.hashCode(result.getObject(column));
          }
          digest += row * row;
        }
      }
      return new Figure(rows * 1000.0 / Workload.millisSince(start), List.of(rows, digest));
    }
  }

  private static Figure createTables(Target target) throws SQLException {
    List<String> types = List.of("BIGINT", "STRING", "DOUBLE", "DATE");
    String columns =
        IntStream.range(0, COLUMNS)
            .mapToObj(column -> "c" + column + " " + types.get(column % types.size()))
            .collect(Collectors.joining(", "));
    try (Connection session = target.connect()) {
      Sql.execute(session, "CREATE DATABASE many");
      return Workload.median(
          UNTIMED,
          TABLES - UNTIMED,
          round -> {
            Sql.execute(
                session, "CREATE TABLE many.t%d (%s) USING parquet".formatted(round, columns));
            return round;
          });
    }
  }

  private static Figure getColumns(Target target) throws SQLException {
    try (Connection session = target.connect()) {
      return Workload.median(2, 3, round -> columnsOfAllTables(session));
    }
  }

  private static Set<String> columnsOfAllTables(Connection session) throws SQLException {
    Set<String> found = new HashSet<>();
    try (ResultSet columns = session.getMetaData().getColumns(null, "many", "%", "%")) {
      while (columns.next()) {
        found.add(columns.getString(3) + "." + columns.getString(4) + " " + columns.getString(6));
      }
    }
    if (found.size() != TABLES * COLUMNS) {
      throw new SQLException("GetColumns gave " + found.size() + " columns");
    }
    return found;
  }
}
