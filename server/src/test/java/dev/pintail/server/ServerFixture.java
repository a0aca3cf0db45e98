package dev.pintail.server;

import dev.pintail.server.config.ServerConfig;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementResp;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusResp;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.transport.TSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** A server on real sockets, without Spark, and Thrift's generated client. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class ServerFixture {
  final ScriptedEngine engine = new ScriptedEngine();
  final List<AutoCloseable> resources = new ArrayList<>();
  PintailServer server;

  @AfterEach
  final void stop() throws Exception {
    engine.statements.forEach(ScriptedStatement::finish);
    for (AutoCloseable resource : resources) {
      resource.close();
    }
  }

  void bind(Map<String, String> settings) {
    Map<String, String> all = new HashMap<>(settings);
    all.putIfAbsent("hive.server2.thrift.port", "0");
    all.putIfAbsent("hive.server2.thrift.http.port", "0");
    all.putIfAbsent("spark.pintail.status.enabled", "false");
    server = PintailServer.bind(ServerConfig.of(all));
    resources.add(server);
  }

  void serve(Map<String, String> settings) {
    bind(settings);
    server.serve(engine);
  }

  int port(int listener) {
    return URI.create(server.jdbcUrls().get(listener).substring("jdbc:".length())).getPort();
  }

  TCLIService.Client connect() throws TException {
    TSocket socket = new TSocket("localhost", port(0));
    resources.add(socket);
    socket.open();
    return new TCLIService.Client(new TBinaryProtocol(socket));
  }

  static TSessionHandle open(TCLIService.Client client) throws TException {
    return client.OpenSession(new TOpenSessionReq()).getSessionHandle();
  }

  static TOpenSessionResp openAs(TCLIService.Client client, String user) throws TException {
    TOpenSessionReq request = new TOpenSessionReq();
    request.setUsername(user);
    return client.OpenSession(request);
  }

  static TOperationHandle submit(TCLIService.Client client, TSessionHandle session)
      throws TException {
    return submit(client, session, "sql").getOperationHandle();
  }

  static TExecuteStatementResp submit(TCLIService.Client client, TSessionHandle session, String sql)
      throws TException {
    TExecuteStatementReq request = new TExecuteStatementReq(session, sql);
    request.setRunAsync(true);
    return client.ExecuteStatement(request);
  }

  static TGetOperationStatusResp status(TCLIService.Client client, TOperationHandle operation)
      throws TException {
    return client.GetOperationStatus(new TGetOperationStatusReq(operation));
  }
}
