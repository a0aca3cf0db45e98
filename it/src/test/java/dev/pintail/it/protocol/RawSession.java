package dev.pintail.it.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.hive.org.apache.thrift.transport.THttpClient;
import org.apache.hive.org.apache.thrift.transport.TSocket;
import org.apache.hive.org.apache.thrift.transport.TTransport;
import org.apache.hive.service.auth.PlainSaslHelper;
import org.apache.hive.service.cli.RowSetFactory;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementResp;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TFetchResultsResp;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusResp;
import org.apache.hive.service.rpc.thrift.TGetResultSetMetadataReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationState;
import org.apache.hive.service.rpc.thrift.TPrimitiveTypeEntry;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TRowSet;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.hive.service.rpc.thrift.TStatus;
import org.apache.hive.service.rpc.thrift.TStatusCode;

/** A session on the shared server through the generated Thrift client, with no driver between. */
final class RawSession implements AutoCloseable {
  static final TProtocolVersion JDBC_VERSION = TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V10;

  final TCLIService.Client client;
  final TSessionHandle handle;
  final TProtocolVersion version;

  RawSession(Wire wire) throws TException, IOException {
    this(wire, JDBC_VERSION, Map.of());
  }

  RawSession(Wire wire, TProtocolVersion wanted, Map<String, String> configuration)
      throws TException, IOException {
    client = connect(wire, "tester");
    TOpenSessionReq request = new TOpenSessionReq(wanted);
    request.setConfiguration(configuration);
    TOpenSessionResp reply = client.OpenSession(request);
    assertSuccess(reply.getStatus());
    handle = reply.getSessionHandle();
    version = reply.getServerProtocolVersion();
  }

  static TCLIService.Client connect(Wire wire, String user) throws TException, IOException {
    TTransport transport =
        switch (wire) {
          case SASL -> PlainSaslHelper.getPlainTransport(user, "", socket());
          case NOSASL -> socket();
          case HTTP -> {
            THttpClient http = new THttpClient(Http.uri().toString());
            http.setCustomHeader("Authorization", Http.basic(user));
            yield http;
          }
        };
    transport.open();
    return new TCLIService.Client(new TBinaryProtocol(transport));
  }

  static void assertSuccess(TStatus status) {
    assertThat(status.getStatusCode())
        .as(status.getErrorMessage())
        .isEqualTo(TStatusCode.SUCCESS_STATUS);
  }

  TExecuteStatementReq request(String sql, boolean async) {
    TExecuteStatementReq request = new TExecuteStatementReq(handle, sql);
    request.setRunAsync(async);
    return request;
  }

  TOperationHandle execute(String sql) throws TException {
    return send(request(sql, false));
  }

  TOperationHandle submit(String sql) throws TException {
    return send(request(sql, true));
  }

  TOperationHandle send(TExecuteStatementReq request) throws TException {
    TExecuteStatementResp reply = client.ExecuteStatement(request);
    assertSuccess(reply.getStatus());
    return reply.getOperationHandle();
  }

  TGetOperationStatusResp status(TOperationHandle operation) throws TException {
    return client.GetOperationStatus(new TGetOperationStatusReq(operation));
  }

  TGetOperationStatusResp await(TOperationHandle operation) throws TException {
    TGetOperationStatusResp status = status(operation);
    while (status.getOperationState() == TOperationState.RUNNING_STATE) {
      status = status(operation);
    }
    return status;
  }

  List<TPrimitiveTypeEntry> types(TOperationHandle operation) throws TException {
    return client.GetResultSetMetadata(new TGetResultSetMetadataReq(operation))
        .getSchema()
        .getColumns()
        .stream()
        .map(column -> column.getTypeDesc().getTypes().get(0).getPrimitiveEntry())
        .toList();
  }

  TRowSet fetch(TOperationHandle operation, TFetchOrientation orientation, int maxRows)
      throws TException {
    TFetchResultsResp reply =
        client.FetchResults(new TFetchResultsReq(operation, orientation, maxRows));
    assertSuccess(reply.getStatus());
    return reply.getResults();
  }

  /** The next batch, as Hive's own decoder reads it. */
  List<List<Object>> next(TOperationHandle operation) throws TException {
    List<List<Object>> rows = new ArrayList<>();
    for (Object[] row :
        RowSetFactory.create(fetch(operation, TFetchOrientation.FETCH_NEXT, 100), version)) {
      rows.add(Arrays.asList(row.clone()));
    }
    return rows;
  }

  @Override
  public void close() throws TException {
    try {
      client.CloseSession(new TCloseSessionReq(handle));
    } finally {
      client.getInputProtocol().getTransport().close();
    }
  }

  private static TSocket socket() throws TException {
    return new TSocket("localhost", SharedServer.get().port());
  }
}
