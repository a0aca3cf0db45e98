package dev.pintail.it.service;

import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.hive.org.apache.thrift.transport.TSocket;
import org.apache.hive.service.cli.RowSetFactory;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCancelOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementResp;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TFetchResultsResp;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusResp;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationState;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.hive.service.rpc.thrift.TStatus;
import org.apache.hive.service.rpc.thrift.TStatusCode;

/** A session through Thrift's generated client, which can leave things half done. */
final class User implements AutoCloseable {
  private final TSocket socket;
  final TCLIService.Client client;
  final TSessionHandle session;

  User(ServerProcess server, String name, String engine) throws TException {
    socket = new TSocket("localhost", server.port());
    socket.open();
    client = new TCLIService.Client(new TBinaryProtocol(socket));
    TOpenSessionReq request = new TOpenSessionReq(TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V10);
    request.setUsername(name);
    request.setConfiguration(Map.of("set:hiveconf:spark.pintail.engine", engine));
    TOpenSessionResp reply = client.OpenSession(request);
    check(reply.getStatus());
    session = reply.getSessionHandle();
  }

  TOperationHandle submit(String sql) throws TException {
    return submit(sql, 0);
  }

  TOperationHandle submit(String sql, int timeoutSeconds) throws TException {
    TExecuteStatementReq request = new TExecuteStatementReq(session, sql);
    request.setRunAsync(true);
    request.setQueryTimeout(timeoutSeconds);
    TExecuteStatementResp reply = client.ExecuteStatement(request);
    check(reply.getStatus());
    return reply.getOperationHandle();
  }

  TGetOperationStatusResp await(TOperationHandle operation) throws TException {
    TGetOperationStatusResp status;
    do {
      status = client.GetOperationStatus(new TGetOperationStatusReq(operation));
    } while (status.getOperationState() == TOperationState.RUNNING_STATE);
    return status;
  }

  /** The first column of the next rows. */
  List<String> fetch(TOperationHandle operation, int most) throws TException {
    TFetchResultsResp reply =
        client.FetchResults(new TFetchResultsReq(operation, TFetchOrientation.FETCH_NEXT, most));
    check(reply.getStatus());
    List<String> values = new ArrayList<>();
    RowSetFactory.create(reply.getResults(), TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V10)
        .forEach(row -> values.add(String.valueOf(row[0])));
    return values;
  }

  /** The first column of a small result; throws {@link IllegalStateException} with its error. */
  List<String> query(String sql) throws TException {
    TOperationHandle operation = submit(sql);
    try {
      return fetch(operation, 10_000);
    } finally {
      close(operation);
    }
  }

  void cancel(TOperationHandle operation) throws TException {
    check(client.CancelOperation(new TCancelOperationReq(operation)).getStatus());
  }

  void close(TOperationHandle operation) throws TException {
    check(client.CloseOperation(new TCloseOperationReq(operation)).getStatus());
  }

  /** Whether a reply has begun to arrive. */
  boolean hasReply() {
    try {
      return socket.getSocket().getInputStream().available() > 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void hangUp() {
    socket.close();
  }

  @Override
  public void close() throws TException {
    if (socket.isOpen()) {
      client.CloseSession(new TCloseSessionReq(session));
      hangUp();
    }
  }

  private static void check(TStatus status) {
    if (status.getStatusCode() != TStatusCode.SUCCESS_STATUS) {
      throw new IllegalStateException(status.getErrorMessage());
    }
  }
}
