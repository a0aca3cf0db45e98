package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetSchemasReq;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationState;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever stops a statement stops its work too, and busy neighbours hold nobody up. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StoppingIT {
  private static final Duration PROMPTLY = Duration.ofSeconds(2);

  private final ServerProcess server = SharedServer.get();
  private final Watch watch = new Watch(server);

  enum Stop {
    CANCEL,
    CLOSE_STATEMENT,
    CLOSE_SESSION,
    HANG_UP
  }

  static Stream<Arguments> stops() {
    return Stream.of("native", "spark")
        .flatMap(engine -> Stream.of(Stop.values()).map(stop -> Arguments.of(engine, stop)));
  }

  @ParameterizedTest
  @MethodSource("stops")
  void aBroadcastCrossJoinStops(String engine, Stop stop) throws Throwable {
    try (User user = new User(server, "ann", engine)) {
      TOperationHandle operation = user.submit(Queries.CROSS_JOIN);
      assertThat(
              user.client.GetOperationStatus(new TGetOperationStatusReq(operation))
                  .getOperationState())
          .isEqualTo(TOperationState.RUNNING_STATE);
      if (engine.equals("spark")) {
        // Past the broadcast, which is the only stage that ends.
        Processes.await(
            "the join",
            () -> watch.get("/state").matches(".*\"active\":\\[[^]]*\"progress\":0\\.[1-9].*"));
        watch.await("pintail_spark_tasks", count -> count > 0);
      }
      idleAfter(stop + " of a cross join on " + engine, () -> stop(user, operation, stop));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void closingAfterTenRowsStopsTheRest(String engine) throws Throwable {
    try (User user = new User(server, "ann", engine)) {
      TOperationHandle operation = user.submit(Queries.ENDLESS_ROWS);
      assertThat(user.fetch(operation, 10)).hasSize(10);
      watch.await("pintail_spool_bytes", bytes -> bytes > 0);
      idleAfter("closing a result of " + engine, () -> user.close(operation));
      assertThat(watch.value("pintail_spool_bytes")).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void aClientThatHangsUpInASynchronousCallStopsIt(String engine) throws Throwable {
    try (User user = new User(server, "ann", engine)) {
      user.client.send_ExecuteStatement(new TExecuteStatementReq(user.session, Queries.ENDLESS));
      watch.await("pintail_statements_running", count -> count > 0);
      idleAfter("hanging up in a call on " + engine, user::hangUp);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void cancelsJustAfterSubmittingLeaveNoWork(String engine) throws Throwable {
    try (User user = new User(server, "ann", engine)) {
      for (int millis = 0; millis <= 50; millis += 5) {
        TOperationHandle operation = user.submit(Queries.ENDLESS);
        Thread.sleep(millis);
        user.cancel(operation);
        assertThat(user.await(operation).getOperationState())
            .isEqualTo(TOperationState.CANCELED_STATE);
      }
      idleAfter("11 early cancels on " + engine, () -> {});
    }
  }

  @ParameterizedTest
  @CsvSource({
    "native, ''",
    "spark, ''",
    "auto, CREATE TABLE never_made AS",
    "auto, EXPLAIN",
    "auto, DESCRIBE QUERY"
  })
  void aTimeoutStopsPlanning(String engine, String start) throws Throwable {
    try (User user = new User(server, "ann", engine)) {
      TOperationHandle operation = user.submit(start + " " + Queries.union(2_000), 1);
      Target.within(
          PROMPTLY.plusSeconds(1),
          "a timeout of 1 s on 2,000 branches: " + engine + " " + start,
          () -> {
            assertThat(user.await(operation).getOperationState())
                .isEqualTo(TOperationState.TIMEDOUT_STATE);
            watch.awaitIdle();
          });
      assertThat(user.query("SHOW TABLES LIKE 'never_made'")).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CANCEL", "HANG_UP"})
  void planningStops(Stop stop) throws Throwable {
    try (User user = new User(server, "ann", "spark")) {
      TOperationHandle operation = user.submit(Queries.union(2_000));
      Thread.sleep(500);
      idleAfter(stop + " of 2,000 branches", () -> stop(user, operation, stop));
    }
  }

  @Test
  void anOverwriteThatTimesOutChangesNothing() throws Throwable {
    try (User user = new User(server, "ann", "auto")) {
      user.query("CREATE TABLE timed_out USING parquet AS SELECT id FROM range(10)");
      TOperationHandle operation = user.submit("INSERT OVERWRITE timed_out " + Queries.ENDLESS, 1);
      assertThat(user.await(operation).getOperationState())
          .isEqualTo(TOperationState.TIMEDOUT_STATE);
      assertThat(user.query("SELECT id FROM timed_out")).hasSize(10);
      user.query("DROP TABLE timed_out");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void smallWorkPassesSixHeavyQueries(String engine) throws Throwable {
    try (User heavy = new User(server, "ann", engine)) {
      String small = "SELECT count(DISTINCT id % 5) FROM range(1000)";
      Duration second = Duration.ofSeconds(1);
      for (String own : List.of("native", "spark")) {
        try (User warming = new User(server, "bob", own)) {
          for (int i = 0; i < Target.warmUps(); i++) {
            warming.query(small);
          }
        }
      }
      for (int i = 0; i < 6; i++) {
        heavy.submit(Queries.ENDLESS);
      }
      watch.await(
          engine.equals("spark") ? "pintail_spark_tasks" : "pintail_statements_running",
          count -> count >= 6);
      for (String own : List.of("native", "spark")) {
        try (User light = new User(server, "bob", own)) {
          Target.within(
              second,
              "a small query on %s beside six on %s".formatted(own, engine),
              () -> assertThat(light.query(small)).containsExactly("5"));
          TOperationHandle schemas =
              light.client.GetSchemas(new TGetSchemasReq(light.session)).getOperationHandle();
          assertThat(light.fetch(schemas, 1000)).contains("default");
        }
      }
      assertThat(heavy.query(small)).containsExactly("5");
      idleAfter("closing six queries on " + engine, heavy::close);
    }
  }

  static Stream<Named<String>> oversized() {
    return Stream.of(
        Named.of("5,000 parentheses", "SELECT " + "(".repeat(5_000) + "10" + ")".repeat(5_000)),
        Named.of("a sum of 5,000", "SELECT 10" + " + id".repeat(5_000) + " FROM range(1)"),
        Named.of(
            "5,000 CASEs",
            "SELECT " + "CASE WHEN true THEN ".repeat(5_000) + "10" + " END".repeat(5_000)),
        Named.of("5,000 signs", "SELECT " + "- ".repeat(5_000) + "10"),
        Named.of("an IN list of 10 MB", Queries.inList(1_250_000)));
  }

  @ParameterizedTest
  @MethodSource("oversized")
  void anOversizedStatementIsAnsweredOrRefused(String sql) throws Throwable {
    try (User user = new User(server, "ann", "auto")) {
      Target.within(
          Duration.ofSeconds(5),
          sql.substring(0, 40),
          () -> {
            TOperationHandle operation = user.submit(sql);
            String error = user.await(operation).getErrorMessage();
            if (error == null) {
              assertThat(user.fetch(operation, 9)).containsExactly("10");
            } else {
              assertThat(error).matches("\\[PINTAIL_(TOO_DEEP|STATEMENT_TOO_LONG)].*");
            }
          });
    }
  }

  private void idleAfter(String what, Executable stop) throws Throwable {
    Target.within(
        PROMPTLY,
        "idle after " + what,
        () -> {
          stop.execute();
          watch.awaitIdle();
        });
  }

  private static void stop(User user, TOperationHandle operation, Stop stop) throws TException {
    switch (stop) {
      case CANCEL -> user.cancel(operation);
      case CLOSE_STATEMENT -> user.close(operation);
      case CLOSE_SESSION -> user.close();
      case HANG_UP -> user.hangUp();
    }
  }
}
