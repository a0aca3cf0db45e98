package dev.pintail.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.PintailException;
import dev.pintail.server.operation.Operation;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCloseOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationState;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.hive.service.rpc.thrift.TStatus;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each stated limit refuses by name, and what is refused harms nobody else. */
class LimitsTest extends ServerFixture {
  @Test
  void sessionsOfAUserAndOfAll() throws Exception {
    serve(
        Map.of(
            "hive.server2.limit.connections.per.user", "1", "spark.pintail.limit.sessions", "2"));
    TCLIService.Client client = connect();
    TSessionHandle first = openAs(client, "ann").getSessionHandle();

    assertRefused(openAs(client, "ann").getStatus(), "hive.server2.limit.connections.per.user");
    assertThat(openAs(client, "bob").isSetSessionHandle()).isTrue();
    assertRefused(openAs(client, "eve").getStatus(), "spark.pintail.limit.sessions");
    client.CloseSession(new TCloseSessionReq(first));
    assertThat(openAs(client, "ann").isSetSessionHandle()).isTrue();
  }

  @Test
  void operationsOfASessionAndOfAll() throws Exception {
    serve(
        Map.of(
            "spark.pintail.limit.operationsPerSession",
            "1",
            "spark.pintail.limit.operations",
            "2"));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    TOperationHandle first = submit(client, session);

    assertRefused(submit(client, session, "sql").getStatus(), "limit.operationsPerSession");
    assertThat(submit(client, open(client))).isNotNull();
    assertRefused(submit(client, open(client), "sql").getStatus(), "limit.operations.");
    client.CloseOperation(new TCloseOperationReq(first));
    assertThat(submit(client, session)).isNotNull();
  }

  @Test
  void theLengthOfAStatement() throws Exception {
    serve(Map.of("spark.pintail.limit.statementLength", "8"));
    TCLIService.Client client = connect();

    assertRefused(submit(client, open(client), "SELECT 10").getStatus(), "limit.statementLength");
    assertThat(engine.statements.take().running).isNotDone();
    assertThat(submit(client, open(client), "SELECT 1").isSetOperationHandle()).isTrue();
  }

  @Test
  void connections() throws Exception {
    serve(Map.of("spark.pintail.limit.connections", "1"));
    TCLIService.Client first = connect();
    open(first);

    assertThatThrownBy(() -> open(connect()))
        .hasMessageContaining("spark.pintail.limit.connections");
    assertThat(open(first)).isNotNull();
  }

  @Test
  void aUserWithAFullQueueHoldsUpNobodyElse() throws Exception {
    serve(
        Map.of(
            "hive.server2.async.exec.threads",
            "2",
            "hive.server2.async.exec.wait.queue.size",
            "2"));
    TCLIService.Client client = connect();
    TSessionHandle ann = openAs(client, "ann").getSessionHandle();
    TSessionHandle bob = openAs(client, "bob").getSessionHandle();
    for (TSessionHandle session : List.of(ann, ann, ann, ann, bob, bob)) {
      submit(client, session);
    }
    List<ScriptedStatement> all = List.copyOf(engine.statements);
    assertRefused(submit(client, ann, "sql").getStatus(), "PINTAIL_SERVER_BUSY");
    all.get(4).running.join();

    all.get(4).finish();
    all.get(5).running.join();
    assertThat(all.get(2).running).isNotDone();

    all.forEach(ScriptedStatement::finish);
    all.get(3).running.join();
  }

  @Test
  void aQueuedStatementTimesOutWithoutRunning() throws Exception {
    serve(Map.of("hive.server2.async.exec.threads", "1"));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    submit(client, session);
    TExecuteStatementReq request = new TExecuteStatementReq(session, "sql");
    request.setQueryTimeout(1);

    assertRefused(client.ExecuteStatement(request).getStatus(), "PINTAIL_QUERY_TIMEOUT");
    assertThat(List.copyOf(engine.statements).get(1).running).isNotDone();
  }

  @Test
  void closingASessionLeavesNoneOfTenThousandFailures() throws Exception {
    serve(
        Map.of(
            "spark.pintail.limit.operations",
            "10000",
            "hive.server2.async.exec.wait.queue.size",
            "10000"));
    Configurator.setLevel(Operation.class, Level.OFF);
    resources.add(() -> Configurator.setLevel(Operation.class, null));
    TCLIService.Client client = connect();
    TSessionHandle session = open(client);
    TOperationHandle last = null;
    List<ScriptedStatement> failed = new ArrayList<>();
    for (int i = 0; i < 10_000; i++) {
      last = submit(client, session);
      failed.add(engine.statements.take());
      failed.get(i).fail(new PintailException("DIVIDE_BY_ZERO", "22012", "Division by zero."));
    }
    assertRefused(submit(client, open(client), "sql").getStatus(), "limit.operations.");
    client.CloseSession(new TCloseSessionReq(session));

    failed.forEach(statement -> statement.closed.join());
    assertRefused(status(client, last).getStatus(), "Invalid OperationHandle");
    assertThat(submit(client, open(client))).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "80010001000000",
        "POST /cliservice HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n"
      })
  void aRequestThatStallsIsDropped(String start) throws Exception {
    serve(
        Map.of("hive.server2.transport.mode", "all", "hive.server2.thrift.login.timeout", "100ms"));
    TCLIService.Client idle = connect();
    TSessionHandle session = open(idle);
    boolean http = start.startsWith("POST");
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port(http ? 1 : 0))) {
      socket.getOutputStream().write(http ? start.getBytes(UTF_8) : HexFormat.of().parseHex(start));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .doesNotContain("200 OK");
    }
    assertThat(submit(idle, session)).isNotNull();
  }

  @Test
  void damagedLoginsAndFramesHarmNoOtherClient() throws Exception {
    serve(Map.of("hive.server2.transport.mode", "all"));
    TCLIService.Client bystander = connect();
    TOperationHandle running = submit(bystander, open(bystander));
    String call = "800100010000000b4f70656e53657373696f6e000000010c0001080001000000090000";
    String login = "0100000005504c41494e" + "0500000004006100" + "62";
    String post =
        "POST /cliservice HTTP/1.1\r\nHost: a\r\nCookie: hive.server2.auth=cu=a\r\nAuthorization: Basic YTpi\r\nContent-Length: 35\r\n\r\n";
    List<String> dialogues =
        List.of(
            call, login + "00000023" + call, HexFormat.of().formatHex(post.getBytes(UTF_8)) + call);
    Random random = new Random(8);
    int answered = 0;
    for (int i = 0; i < 900; i++) {
      byte[] bytes = HexFormat.of().parseHex(dialogues.get(i % 3));
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(random.nextBoolean() ? 16 : 256);
      String reply =
          exchange(
              port(i % 3 / 2),
              Arrays.copyOf(
                  bytes, random.nextInt(4) > 0 ? bytes.length : random.nextInt(bytes.length)));
      assertThat(reply).doesNotContain("PINTAIL_INTERNAL_ERROR", "HTTP/1.1 500");
      answered += reply.contains("fetch.size") ? 1 : 0;
    }

    assertThat(answered).isBetween(1, 800);
    assertThat(status(bystander, running).getOperationState())
        .isEqualTo(TOperationState.RUNNING_STATE);
    assertThat(open(connect())).isNotNull();
  }

  private static String exchange(int port, byte[] request) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.getOutputStream().write(request);
      socket.shutdownOutput();
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    } catch (SocketException reset) {
      return "";
    }
  }

  private static void assertRefused(TStatus status, String cause) {
    assertThat(status.getErrorMessage()).contains(cause).hasLineCount(1);
  }
}
