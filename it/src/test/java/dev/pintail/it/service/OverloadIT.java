package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.ServerProcess;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Queries that are too much for a server with a heap of 1 GB, beside a user who must not notice.
 */
@EnabledIfSystemProperty(named = "long", matches = "true")
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OverloadIT {
  private static ServerProcess server;

  @BeforeAll
  static void start() {
    server =
        ServerProcess.builder()
            .args("--driver-memory", "1g")
            .conf("spark.pintail.native.memory", "256m")
            .conf("spark.pintail.limit.spool", "400m")
            .start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          spark  | MEMORY | SELECT size(collect_list(sha1(string(id)))) FROM range(1000000000)
          spark  | MEMORY | SELECT length(repeat('x', int(id) + 2000000000)) FROM range(1)
          spark  | MEMORY | SELECT /*+ BROADCAST(b) */ max(b.s) FROM range(9) a JOIN (SELECT id, uuid() s FROM range(100000000)) b USING (id)
          native | Memory | SELECT size(collect_list(id)) FROM range(1000000000)
          native | SPOOL  | SELECT id, repeat('x', 2000) FROM range(1000000000)
          """)
  void aQueryThatRunsOutFailsAlone(String engine, String cause, String sql) throws Throwable {
    Bystander.beside(
        server,
        () -> {
          try (User user = new User(server, "greedy", engine)) {
            TOperationHandle operation = user.submit(sql);
            user.await(operation);
            Processes.await(
                "its end",
                () -> !new Watch(server).get("/state").matches(".*\"active\":\\[[^]]*greedy.*"));
            assertThat(user.await(operation).getErrorMessage()).containsIgnoringCase(cause);
          }
        });
  }

  @Test
  void twentyMillionRowsAreDrainedWhileAnotherUserWorks() throws Throwable {
    try (ServerProcess roomy = ServerProcess.builder().args("--driver-memory", "1g").start()) {
      String sql = "SELECT id, repeat('x', 200) FROM range(20000000)";
      Bystander.beside(roomy, () -> assertThat(drain(roomy, sql, 10_000)).isEqualTo(20_000_000));
    }
  }

  @Test
  void aLargeListWithinTheLimitsIsAnswered() throws Throwable {
    try (User user = new User(server, "ann", "auto")) {
      Target.within(
          Duration.ofSeconds(15),
          "an IN list of 100,000 values",
          () -> assertThat(user.query(Queries.inList(100_000))).containsExactly("10"));
    }
  }

  @Test
  void aLargerFetchIsNeverSlower() throws Throwable {
    String sql = "SELECT id, repeat('x', 20) FROM range(2000000)";
    drain(server, sql, 1_000);
    Duration limit = Duration.ofMinutes(1);
    for (int size : List.of(100, 1_000, 10_000)) {
      Duration best = Duration.ofDays(1);
      for (int run = 0; run < 3; run++) {
        long start = System.nanoTime();
        assertThat(drain(server, sql, size)).isEqualTo(2_000_000);
        best = Collections.min(List.of(best, Duration.ofNanos(System.nanoTime() - start)));
      }
      Target.report(limit, "2,000,000 rows, " + size + " at a time", best);
      limit = best.multipliedBy(11).dividedBy(10);
    }
  }

  @Test
  void fourUsersListTwoThousandTablesAtOnce() throws Throwable {
    try (User user = new User(server, "ann", "auto")) {
      user.query("CREATE DATABASE wide");
      for (int i = 0; i < 2_000; i++) {
        user.query(
            "CREATE TABLE wide.t%d (id INT, name STRING, day DATE) USING parquet".formatted(i));
      }
    }
    Callable<Integer> listing =
        () -> {
          try (User user = new User(server, "dbt", "auto")) {
            return user.query("SHOW TABLE EXTENDED IN wide LIKE '*'").size();
          }
        };
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      Target.within(
          Duration.ofSeconds(3),
          "four listings of 2,000 tables",
          () -> {
            for (Future<Integer> tables : threads.invokeAll(Collections.nCopies(4, listing))) {
              assertThat(tables.get()).isEqualTo(2_000);
            }
          });
    } finally {
      threads.shutdownNow();
    }
  }

  private static long drain(ServerProcess server, String sql, int fetchSize) throws SQLException {
    try (Connection connection = server.connect();
        Statement statement = connection.createStatement()) {
      statement.setFetchSize(fetchSize);
      ResultSet rows = statement.executeQuery(sql);
      long count = 0;
      while (rows.next()) {
        count++;
      }
      return count;
    }
  }
}
