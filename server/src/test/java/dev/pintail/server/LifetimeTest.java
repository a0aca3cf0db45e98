package dev.pintail.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How sessions and operations expire, and how the server stops. */
class LifetimeTest extends ServerFixture {
  private static final String CHECK = "hive.server2.session.check.interval";

  @Test
  void aSessionExpiresOnlyOnceItsStatementHasEndedAndSaysSo() throws Exception {
    serve(Map.of(CHECK, "10ms", "hive.server2.idle.session.timeout", "700ms"));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    TOperationHandle operation = submit(client, session);
    assertThat(engine.closedSessions.tryAcquire(1500, TimeUnit.MILLISECONDS)).isFalse();

    engine.statements.take().finish();
    engine.closedSessions.acquire();
    assertThat(submit(client, session, "sql").getStatus().getErrorMessage())
        .contains("Invalid SessionHandle", "expired", "hive.server2.idle.session.timeout");
    assertThat(status(client, operation).getStatus().getErrorMessage())
        .contains("The session expired");
  }

  @ParameterizedTest
  @ValueSource(strings = {"100ms", "-100ms"})
  void anOperationExpiresAndItsSessionStays(String timeout) throws Exception {
    serve(Map.of(CHECK, "10ms", "hive.server2.idle.operation.timeout", timeout));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    TOperationHandle operation = submit(client, session);
    ScriptedStatement statement = engine.statements.take();
    if (!timeout.startsWith("-")) {
      assertThatThrownBy(() -> statement.closed.get(300, TimeUnit.MILLISECONDS))
          .isInstanceOf(TimeoutException.class);
      statement.finish();
    }

    statement.closed.join();
    assertThat(status(client, operation).getStatus().getErrorMessage())
        .contains("expired", "hive.server2.idle.operation.timeout");
    assertThat(submit(client, session)).isNotNull();
  }

  @Test
  void aDrainRefusesNewWorkAndWaitsUntilAResultIsFetched() throws Exception {
    serve(Map.of("hive.server2.graceful.stop.timeout", "1h"));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    TOperationHandle operation = submit(client, session);
    ScriptedStatement statement = engine.statements.take();
    CompletableFuture<Void> drained = CompletableFuture.runAsync(server::drain);
    TOpenSessionResp late = openAs(client, "late");
    while (late.isSetSessionHandle()) {
      client.CloseSession(new TCloseSessionReq(late.getSessionHandle()));
      late = openAs(client, "late");
    }
    assertThat(late.getStatus().getErrorMessage()).contains("stopping");
    assertThat(submit(client, session, "sql").getStatus().getErrorMessage()).contains("stopping");
    assertThat(drained).isNotDone();

    statement.finish();
    TFetchResultsReq fetch = new TFetchResultsReq(operation, TFetchOrientation.FETCH_NEXT, 9);
    assertThat(client.FetchResults(fetch).isHasMoreRows()).isTrue();
    assertThat(client.FetchResults(fetch).isHasMoreRows()).isFalse();
    drained.join();
    assertThat(statement.cancelled).isNotDone();
  }

  @Test
  void aDrainEndsWithItsGracePeriod() throws Exception {
    serve(Map.of("hive.server2.graceful.stop.timeout", "50ms"));
    TCLIService.Client client = connect();
    submit(client, open(client));
    server.drain();
    server.close();

    assertThat(engine.statements.take().cancelled).isDone();
  }
}
