package dev.pintail.it.protocol;

import static dev.pintail.it.protocol.RawSession.assertSuccess;
import static org.apache.hive.service.rpc.thrift.TFetchOrientation.FETCH_FIRST;
import static org.apache.hive.service.rpc.thrift.TFetchOrientation.FETCH_LAST;
import static org.apache.hive.service.rpc.thrift.TFetchOrientation.FETCH_NEXT;
import static org.apache.hive.service.rpc.thrift.TFetchOrientation.FETCH_PRIOR;
import static org.apache.hive.service.rpc.thrift.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V6;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.service.rpc.thrift.TCancelOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseOperationReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementResp;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TFetchResultsResp;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusResp;
import org.apache.hive.service.rpc.thrift.TGetQueryIdReq;
import org.apache.hive.service.rpc.thrift.TJobExecutionStatus;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationState;
import org.apache.hive.service.rpc.thrift.TProgressUpdateResp;
import org.apache.hive.service.rpc.thrift.TRowSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The life of a statement, call by call. */
@HangGuard
class OperationsIT {
  @Test
  void fetchesForwardsBackwardsAndFromTheStart() throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      // The first fetch waits for the statement.
      TOperationHandle operation = session.submit("SELECT id FROM range(0, 10, 1, 1)");

      assertThat(page(session, operation, FETCH_PRIOR, 2)).isEqualTo("0: [0, 1]");
      assertThat(page(session, operation, FETCH_NEXT, 5)).isEqualTo("2: [2, 3, 4, 5, 6]");
      assertThat(page(session, operation, FETCH_NEXT, 5)).isEqualTo("7: [7, 8, 9]");
      assertThat(page(session, operation, FETCH_NEXT, 5)).isEqualTo("10: []");
      assertThat(page(session, operation, FETCH_PRIOR, 1)).isEqualTo("9: [9]");
      assertThat(page(session, operation, FETCH_PRIOR, 3)).isEqualTo("6: [6, 7, 8]");
      assertThat(page(session, operation, FETCH_FIRST, 3)).isEqualTo("0: [0, 1, 2]");
      assertThat(
              session.client.FetchResults(new TFetchResultsReq(operation, FETCH_LAST, 1))
                  .getStatus()
                  .getErrorMessage())
          .contains("FETCH_LAST is not supported");
      assertThat(page(session, operation, FETCH_NEXT, 0)).isEqualTo("3: [3, 4, 5, 6, 7, 8, 9]");
    }
  }

  @Test
  void aFinishedStatementHasAResultSetAndNoError() throws Exception {
    try (RawSession session = new RawSession(Wire.NOSASL)) {
      TExecuteStatementReq request = session.request("SELECT current_timezone()", true);
      request.setConfOverlay(Map.of("spark.sql.session.timeZone", "Pacific/Chatham"));
      TOperationHandle operation = session.send(request);
      TGetOperationStatusResp status = session.await(operation);

      assertThat(status.getOperationState()).isEqualTo(TOperationState.FINISHED_STATE);
      assertThat(status.isHasResultSet()).isTrue();
      assertThat(status.isSetErrorMessage()).isFalse();
      assertThat(status.getOperationCompleted())
          .isGreaterThanOrEqualTo(status.getOperationStarted());
      assertThat(session.next(operation)).containsExactly(List.of("Pacific/Chatham"));
      assertThat(session.next(session.execute("SELECT current_timezone()")).get(0))
          .doesNotContain("Pacific/Chatham");

      assertSuccess(session.client.CloseOperation(new TCloseOperationReq(operation)).getStatus());
      assertThat(session.status(operation).getStatus().getErrorMessage())
          .contains("Invalid OperationHandle");
    }
  }

  @Test
  void theLogHasItsOwnCursorAndNamesTheQuery() throws Exception {
    try (RawSession session = new RawSession(Wire.HTTP)) {
      TOperationHandle operation = session.execute("SELECT 1");
      String id = session.client.GetQueryId(new TGetQueryIdReq(operation)).getQueryId();

      assertThat(log(session, operation, FETCH_NEXT)).contains("INFO  : Query ID = " + id);
      assertThat(log(session, operation, FETCH_NEXT)).doesNotContain("INFO  : Query ID = " + id);
      assertThat(log(session, operation, FETCH_FIRST)).contains("INFO  : Query ID = " + id);
      assertThat(session.next(operation)).containsExactly(List.of(1));
    }
  }

  @ParameterizedTest
  @CsvSource({"nope", "default.nope", "no_schema.nope"})
  void aMissingTableHasTheWordsThatSqlAlchemyLooksFor(String table) throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      TExecuteStatementResp reply =
          session.client.ExecuteStatement(session.request("DESCRIBE " + table, false));

      assertThat(reply.isSetOperationHandle()).isFalse();
      assertThat(reply.getStatus().getSqlState()).isEqualTo("42P01");
      assertThat(reply.getStatus().getErrorMessage()).startsWith("[TABLE_OR_VIEW_NOT_FOUND]");
      assertThat(reply.toString())
          .containsPattern("TExecuteStatementResp.*SemanticException.*Table not found " + table);
    }
  }

  @Test
  void aLateFailureIsAnErrorAndNotAShortAnswer() throws Exception {
    try (RawSession session = new RawSession(Wire.NOSASL)) {
      TOperationHandle operation =
          session.submit(
              "SELECT repeat('x', 500) s, 1 DIV (id - 99999) n FROM range(0, 100000, 1, 1)");
      TFetchResultsResp reply;
      do {
        reply = session.client.FetchResults(new TFetchResultsReq(operation, FETCH_NEXT, 10000));
      } while (reply.isHasMoreRows());

      assertThat(reply.getStatus().getErrorMessage()).startsWith("[DIVIDE_BY_ZERO]");
    }
  }

  @Test
  void reportsProgressUntilItIsCancelled() throws Exception {
    try (RawSession session = new RawSession(Wire.SASL)) {
      TOperationHandle operation = session.submit(Sql.ENDLESS);
      TGetOperationStatusReq poll = new TGetOperationStatusReq(operation);
      poll.setGetProgressUpdate(true);
      TProgressUpdateResp progress =
          session.client.GetOperationStatus(poll).getProgressUpdateResponse();
      assertThat(progress.getStatus()).isEqualTo(TJobExecutionStatus.IN_PROGRESS);
      assertThat(progress.getProgressedPercentage()).isBetween(0.0, 1.0);

      assertSuccess(session.client.CancelOperation(new TCancelOperationReq(operation)).getStatus());
      assertThat(session.status(operation).getOperationState())
          .isEqualTo(TOperationState.CANCELED_STATE);
    }
  }

  @Test
  void cancelsAtOnceAfterSubmitting() throws Exception {
    try (RawSession session = new RawSession(Wire.NOSASL)) {
      for (int delayMillis = 0; delayMillis <= 50; delayMillis += 10) {
        TOperationHandle operation = session.submit(Sql.ENDLESS);
        Thread.sleep(delayMillis);
        session.client.CancelOperation(new TCancelOperationReq(operation));

        assertThat(session.await(operation).getOperationState())
            .isEqualTo(TOperationState.CANCELED_STATE);
      }
      // On a machine with few cores, this would never end if those statements went on.
      assertThat(session.next(session.execute("SELECT max(xxhash64(id)) > 0 FROM range(100)")))
          .containsExactly(List.of(true));
    }
  }

  @Test
  void theSessionsTimeoutCapsTheRequestsAndIsAnErrorToAnOldClient() throws Exception {
    Map<String, String> bareKey = Map.of("spark.sql.thriftServer.queryTimeout", "1s");
    try (RawSession session = new RawSession(Wire.SASL, HIVE_CLI_SERVICE_PROTOCOL_V6, bareKey)) {
      TExecuteStatementReq request = session.request(Sql.ENDLESS, true);
      request.setQueryTimeout(3600);
      TGetOperationStatusResp status = session.await(session.send(request));

      assertThat(status.getOperationState()).isEqualTo(TOperationState.ERROR_STATE);
      assertThat(status.getErrorMessage()).contains("timed out after 1 seconds");
      assertThat(status.getSqlState()).isEqualTo("HYT00");
    }
  }

  private static String page(
      RawSession session, TOperationHandle operation, TFetchOrientation orientation, int maxRows)
      throws TException {
    TRowSet rows = session.fetch(operation, orientation, maxRows);
    return rows.getStartRowOffset() + ": " + rows.getColumns().get(0).getI64Val().getValues();
  }

  private static List<String> log(
      RawSession session, TOperationHandle operation, TFetchOrientation orientation)
      throws TException {
    TFetchResultsReq request = new TFetchResultsReq(operation, orientation, 100);
    request.setFetchType((short) 1);
    return session.client.FetchResults(request)
        .getResults()
        .getColumns()
        .get(0)
        .getStringVal()
        .getValues();
  }
}
