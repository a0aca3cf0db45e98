package dev.pintail.it.protocol;

import static dev.pintail.it.protocol.RawSession.JDBC_VERSION;
import static dev.pintail.it.protocol.RawSession.assertSuccess;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.SharedServer;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.hive.org.apache.thrift.TApplicationException;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.org.apache.thrift.protocol.TField;
import org.apache.hive.org.apache.thrift.protocol.TMessage;
import org.apache.hive.org.apache.thrift.protocol.TMessageType;
import org.apache.hive.org.apache.thrift.protocol.TProtocol;
import org.apache.hive.org.apache.thrift.protocol.TType;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCancelDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TCancelOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TDownloadDataReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TGetDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TGetInfoReq;
import org.apache.hive.service.rpc.thrift.TGetInfoResp;
import org.apache.hive.service.rpc.thrift.TGetInfoType;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TRenewDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TSetClientInfoReq;
import org.apache.hive.service.rpc.thrift.TUploadDataReq;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Sessions, handles, and the calls that run no statement. */
@HangGuard
class SessionsIT {
  @ParameterizedTest
  @EnumSource
  void anUnknownMethodOrAnInvalidRequestLeavesTheConnectionAlive(Wire wire) throws Exception {
    try (RawSession session = new RawSession(wire)) {
      assertThat(failureOf(session, "GetLog").getType())
          .isEqualTo(TApplicationException.UNKNOWN_METHOD);
      assertThat(failureOf(session, "GetInfo").getType())
          .isEqualTo(TApplicationException.PROTOCOL_ERROR);

      assertThat(info(session, TGetInfoType.CLI_SERVER_NAME).getInfoValue().getStringValue())
          .isEqualTo("Spark SQL");
    }
  }

  @Test
  void anUnknownVersionIsNegotiatedDown() throws Exception {
    try (RawSession session = new RawSession(Wire.NOSASL)) {
      TCLIService.OpenSession_result result = new TCLIService.OpenSession_result();
      result.read(callWithNumber(session, "OpenSession", 0xA507));

      assertSuccess(result.getSuccess().getStatus());
      assertThat(result.getSuccess().getServerProtocolVersion())
          .isEqualTo(TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V11);
      assertThat(result.getSuccess().getConfiguration())
          .containsEntry("hive.server2.thrift.resultset.default.fetch.size", "1000");
    }
  }

  @Test
  void answersOrDeclinesEveryKindOfInfo() throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      assertThat(info(session, TGetInfoType.CLI_MAX_TABLE_NAME_LEN).getInfoValue().getLenValue())
          .isEqualTo(128);
      for (TGetInfoType type : TGetInfoType.values()) {
        assertThat(info(session, type).getStatus().getSqlState()).isIn(null, "0A000");
      }
      assertSuccess(
          session.client.SetClientInfo(new TSetClientInfoReq(session.handle)).getStatus());
    }
  }

  @Test
  void declinesTokensAndFileTransfers() throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      TCLIService.Client client = session.client;
      assertThat(
              List.of(
                  client.GetDelegationToken(new TGetDelegationTokenReq(session.handle, "a", "b"))
                      .getStatus(),
                  client.RenewDelegationToken(new TRenewDelegationTokenReq(session.handle, "t"))
                      .getStatus(),
                  client.CancelDelegationToken(new TCancelDelegationTokenReq(session.handle, "t"))
                      .getStatus()))
          .allMatch(
              status -> status.getErrorMessage().contains("Delegation token is not supported"));
      assertThatThrownBy(
              () -> client.UploadData(new TUploadDataReq(session.handle, ByteBuffer.allocate(1))))
          .hasMessageContaining("UploadData is not supported");
      assertThatThrownBy(() -> client.DownloadData(new TDownloadDataReq(session.handle)))
          .hasMessageContaining("DownloadData is not supported");
    }
  }

  @Test
  void appliesBareKeysAndPassesOverThoseThatAreFixed() throws Exception {
    Map<String, String> dbtProfile =
        Map.of(
            "spark.sql.session.timeZone",
            "Asia/Tokyo",
            "spark.driver.memory",
            "4g",
            "spark.sql.warehouse.dir",
            "elsewhere");
    try (RawSession session = new RawSession(Wire.SASL, JDBC_VERSION, dbtProfile)) {
      assertThat(session.next(session.execute("SELECT current_timezone()")))
          .containsExactly(List.of("Asia/Tokyo"));
    }
  }

  @Test
  void refusesToSetASystemProperty() throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      TOpenSessionReq request = new TOpenSessionReq();
      request.setConfiguration(Map.of("set:system:pintail.test", "1"));
      TOpenSessionResp reply = session.client.OpenSession(request);

      assertThat(reply.isSetSessionHandle()).isFalse();
      assertThat(reply.getStatus().getErrorMessage())
          .contains("cannot set \"set:system:pintail.test\"");
    }
  }

  @ParameterizedTest
  @EnumSource
  void aHandleWorksOnlyForItsUser(Wire wire) throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      TOperationHandle operation = session.execute("SELECT 1");
      TCLIService.Client other = RawSession.connect(wire, "other");
      assertThat(
              List.of(
                  other.ExecuteStatement(session.request("SELECT 2", false)).getStatus(),
                  other.FetchResults(
                          new TFetchResultsReq(operation, TFetchOrientation.FETCH_NEXT, 1))
                      .getStatus(),
                  other.CancelOperation(new TCancelOperationReq(operation)).getStatus(),
                  other.CloseSession(new TCloseSessionReq(session.handle)).getStatus()))
          .allMatch(status -> status.getErrorMessage().contains("belongs to another user"));
      other.getInputProtocol().getTransport().close();

      assertThat(session.next(operation)).containsExactly(List.of(1));
    }
  }

  @Test
  void aHandleFromElsewhereMentionsStickyRouting() throws Exception {
    try (RawSession session = new RawSession(Wire.HTTP)) {
      TExecuteStatementReq request = session.request("SELECT 1", false).deepCopy();
      request.getSessionHandle().getSessionId().setSecret(new byte[16]);

      assertThat(session.client.ExecuteStatement(request).getStatus().getErrorMessage())
          .contains("Invalid SessionHandle", "sticky routing");
    }
  }

  @Test
  void aDroppedConnectionClosesItsSessionAndOperations() throws Exception {
    RawSession dropped = new RawSession(Wire.SASL);
    TOperationHandle operation = dropped.submit(Sql.ENDLESS);
    dropped.client.send_ExecuteStatement(dropped.request(Sql.ENDLESS, false));
    dropped.client.getInputProtocol().getTransport().close();
    ByteBuffer guid = dropped.handle.getSessionId().bufferForGuid();
    String closed = "Closed session " + new UUID(guid.getLong(), guid.getLong());
    Processes.await(closed, () -> SharedServer.get().log().contains(closed));

    try (RawSession session = new RawSession(Wire.SASL)) {
      assertThat(session.status(operation).getStatus().getErrorMessage())
          .contains("Invalid OperationHandle");
    }
  }

  private static TGetInfoResp info(RawSession session, TGetInfoType type) throws TException {
    return session.client.GetInfo(new TGetInfoReq(session.handle, type));
  }

  private static TApplicationException failureOf(RawSession session, String method)
      throws TException {
    return TApplicationException.readFrom(callWithNumber(session, method, 1));
  }

  /** Sends a request that has only a number, as field 1, and reads up to the reply's body. */
  private static TProtocol callWithNumber(RawSession session, String method, int number)
      throws TException {
    TProtocol protocol = session.client.getOutputProtocol();
    protocol.writeMessageBegin(new TMessage(method, TMessageType.CALL, 99));
    protocol.writeFieldBegin(new TField("req", TType.STRUCT, (short) 1));
    protocol.writeFieldBegin(new TField("", TType.I32, (short) 1));
    protocol.writeI32(number);
    protocol.writeFieldStop();
    protocol.writeFieldStop();
    protocol.getTransport().flush();
    assertThat(protocol.readMessageBegin().seqid).isEqualTo(99);
    return protocol;
  }
}
