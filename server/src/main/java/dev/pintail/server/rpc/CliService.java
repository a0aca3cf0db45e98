package dev.pintail.server.rpc;

import dev.pintail.engine.PintailException;
import dev.pintail.engine.Statement;
import dev.pintail.server.auth.Caller;
import dev.pintail.server.metadata.Listings;
import dev.pintail.server.session.Session;
import dev.pintail.server.session.SessionOperation;
import dev.pintail.server.session.Sessions;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TCancelDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TCancelDelegationTokenResp;
import org.apache.hive.service.rpc.thrift.TCancelOperationReq;
import org.apache.hive.service.rpc.thrift.TCancelOperationResp;
import org.apache.hive.service.rpc.thrift.TCloseOperationReq;
import org.apache.hive.service.rpc.thrift.TCloseOperationResp;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TCloseSessionResp;
import org.apache.hive.service.rpc.thrift.TDownloadDataReq;
import org.apache.hive.service.rpc.thrift.TDownloadDataResp;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TExecuteStatementResp;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TFetchResultsResp;
import org.apache.hive.service.rpc.thrift.TGetCatalogsReq;
import org.apache.hive.service.rpc.thrift.TGetCatalogsResp;
import org.apache.hive.service.rpc.thrift.TGetColumnsReq;
import org.apache.hive.service.rpc.thrift.TGetColumnsResp;
import org.apache.hive.service.rpc.thrift.TGetCrossReferenceReq;
import org.apache.hive.service.rpc.thrift.TGetCrossReferenceResp;
import org.apache.hive.service.rpc.thrift.TGetDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TGetDelegationTokenResp;
import org.apache.hive.service.rpc.thrift.TGetFunctionsReq;
import org.apache.hive.service.rpc.thrift.TGetFunctionsResp;
import org.apache.hive.service.rpc.thrift.TGetInfoReq;
import org.apache.hive.service.rpc.thrift.TGetInfoResp;
import org.apache.hive.service.rpc.thrift.TGetInfoValue;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusReq;
import org.apache.hive.service.rpc.thrift.TGetOperationStatusResp;
import org.apache.hive.service.rpc.thrift.TGetPrimaryKeysReq;
import org.apache.hive.service.rpc.thrift.TGetPrimaryKeysResp;
import org.apache.hive.service.rpc.thrift.TGetQueryIdReq;
import org.apache.hive.service.rpc.thrift.TGetQueryIdResp;
import org.apache.hive.service.rpc.thrift.TGetResultSetMetadataReq;
import org.apache.hive.service.rpc.thrift.TGetResultSetMetadataResp;
import org.apache.hive.service.rpc.thrift.TGetSchemasReq;
import org.apache.hive.service.rpc.thrift.TGetSchemasResp;
import org.apache.hive.service.rpc.thrift.TGetTableTypesReq;
import org.apache.hive.service.rpc.thrift.TGetTableTypesResp;
import org.apache.hive.service.rpc.thrift.TGetTablesReq;
import org.apache.hive.service.rpc.thrift.TGetTablesResp;
import org.apache.hive.service.rpc.thrift.TGetTypeInfoReq;
import org.apache.hive.service.rpc.thrift.TGetTypeInfoResp;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionResp;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TOperationType;
import org.apache.hive.service.rpc.thrift.TRenewDelegationTokenReq;
import org.apache.hive.service.rpc.thrift.TRenewDelegationTokenResp;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.hive.service.rpc.thrift.TSetClientInfoReq;
import org.apache.hive.service.rpc.thrift.TSetClientInfoResp;
import org.apache.hive.service.rpc.thrift.TStatus;
import org.apache.hive.service.rpc.thrift.TUploadDataReq;
import org.apache.hive.service.rpc.thrift.TUploadDataResp;
import org.apache.thrift.TApplicationException;

/** HiveServer2's interface, as one caller sees it. */
final class CliService implements TCLIService.Iface {
  private static final String TOKENS = "Delegation token";

  private final Caller caller;
  private final Sessions sessions;
  private final Calls calls;
  private final StatusReplies statusReplies;

  CliService(Caller caller, Sessions sessions, Calls calls, StatusReplies statusReplies) {
    this.caller = caller;
    this.sessions = sessions;
    this.calls = calls;
    this.statusReplies = statusReplies;
  }

  @Override
  public TOpenSessionResp OpenSession(TOpenSessionReq request) {
    TOpenSessionResp reply = new TOpenSessionResp();
    reply.setServerProtocolVersion(request.getClient_protocol());
    reply.setStatus(Statuses.of(() -> calls.openSession(caller, request, reply)));
    return reply;
  }

  @Override
  public TCloseSessionResp CloseSession(TCloseSessionReq request) {
    return new TCloseSessionResp(
        Statuses.of(() -> sessions.closeSession(find(request.getSessionHandle()))));
  }

  /** Clients name their application here; nothing depends on it. */
  @Override
  public TSetClientInfoResp SetClientInfo(TSetClientInfoReq request) {
    return new TSetClientInfoResp(Statuses.of(() -> find(request.getSessionHandle())));
  }

  @Override
  public TGetInfoResp GetInfo(TGetInfoReq request) {
    TGetInfoResp reply = new TGetInfoResp();
    // The value is a required field, even beside an error.
    reply.setInfoValue(TGetInfoValue.stringValue(""));
    reply.setStatus(
        Statuses.of(
            () ->
                reply.setInfoValue(
                    calls.info(find(request.getSessionHandle()), request.getInfoType()))));
    return reply;
  }

  @Override
  public TExecuteStatementResp ExecuteStatement(TExecuteStatementReq request) {
    TExecuteStatementResp reply = new TExecuteStatementResp();
    reply.setStatus(
        Statuses.of(
            () ->
                reply.setOperationHandle(
                    calls.execute(find(request.getSessionHandle()), request))));
    return reply;
  }

  @Override
  public TGetOperationStatusResp GetOperationStatus(TGetOperationStatusReq request) {
    TGetOperationStatusResp reply = new TGetOperationStatusResp();
    reply.setStatus(
        on(
            request.getOperationHandle(),
            open -> statusReplies.fill(reply, open, request.isGetProgressUpdate())));
    return reply;
  }

  @Override
  public TGetResultSetMetadataResp GetResultSetMetadata(TGetResultSetMetadataReq request) {
    TGetResultSetMetadataResp reply = new TGetResultSetMetadataResp();
    reply.setStatus(
        on(
            request.getOperationHandle(),
            open ->
                reply.setSchema(
                    Schemas.encode(
                        open.operation().awaitResult().columns(), open.session().version()))));
    return reply;
  }

  @Override
  public TFetchResultsResp FetchResults(TFetchResultsReq request) {
    TFetchResultsResp reply = new TFetchResultsResp();
    reply.setStatus(on(request.getOperationHandle(), open -> calls.fetch(open, request, reply)));
    return reply;
  }

  @Override
  public TCancelOperationResp CancelOperation(TCancelOperationReq request) {
    return new TCancelOperationResp(
        on(request.getOperationHandle(), open -> open.operation().cancel()));
  }

  @Override
  public TCloseOperationResp CloseOperation(TCloseOperationReq request) {
    return new TCloseOperationResp(on(request.getOperationHandle(), sessions::closeOperation));
  }

  /** This reply has no status to carry a failure. */
  @Override
  public TGetQueryIdResp GetQueryId(TGetQueryIdReq request) throws TApplicationException {
    try {
      return new TGetQueryIdResp(find(request.getOperationHandle()).operation().id());
    } catch (PintailException e) {
      throw new TApplicationException(e.getMessage());
    }
  }

  @Override
  public TGetTypeInfoResp GetTypeInfo(TGetTypeInfoReq request) {
    TGetTypeInfoResp reply = new TGetTypeInfoResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_TYPE_INFO,
            Listings::types,
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetCatalogsResp GetCatalogs(TGetCatalogsReq request) {
    TGetCatalogsResp reply = new TGetCatalogsResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_CATALOGS,
            Listings::catalogs,
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetSchemasResp GetSchemas(TGetSchemasReq request) {
    TGetSchemasResp reply = new TGetSchemasResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_SCHEMAS,
            all -> all.schemas(request.getCatalogName(), request.getSchemaName()),
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetTablesResp GetTables(TGetTablesReq request) {
    TGetTablesResp reply = new TGetTablesResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_TABLES,
            all ->
                all.tables(
                    request.getCatalogName(),
                    request.getSchemaName(),
                    request.getTableName(),
                    request.getTableTypes()),
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetTableTypesResp GetTableTypes(TGetTableTypesReq request) {
    TGetTableTypesResp reply = new TGetTableTypesResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_TABLE_TYPES,
            Listings::tableTypes,
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetColumnsResp GetColumns(TGetColumnsReq request) {
    TGetColumnsResp reply = new TGetColumnsResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_COLUMNS,
            all ->
                all.columns(
                    request.getCatalogName(),
                    request.getSchemaName(),
                    request.getTableName(),
                    request.getColumnName()),
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetFunctionsResp GetFunctions(TGetFunctionsReq request) {
    TGetFunctionsResp reply = new TGetFunctionsResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.GET_FUNCTIONS,
            all -> all.functions(request.getSchemaName(), request.getFunctionName()),
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetPrimaryKeysResp GetPrimaryKeys(TGetPrimaryKeysReq request) {
    TGetPrimaryKeysResp reply = new TGetPrimaryKeysResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.UNKNOWN,
            Listings::primaryKeys,
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetCrossReferenceResp GetCrossReference(TGetCrossReferenceReq request) {
    TGetCrossReferenceResp reply = new TGetCrossReferenceResp();
    reply.setStatus(
        list(
            request.getSessionHandle(),
            TOperationType.UNKNOWN,
            Listings::foreignKeys,
            reply::setOperationHandle));
    return reply;
  }

  @Override
  public TGetDelegationTokenResp GetDelegationToken(TGetDelegationTokenReq request) {
    return new TGetDelegationTokenResp(Statuses.unsupported(TOKENS));
  }

  @Override
  public TCancelDelegationTokenResp CancelDelegationToken(TCancelDelegationTokenReq request) {
    return new TCancelDelegationTokenResp(Statuses.unsupported(TOKENS));
  }

  @Override
  public TRenewDelegationTokenResp RenewDelegationToken(TRenewDelegationTokenReq request) {
    return new TRenewDelegationTokenResp(Statuses.unsupported(TOKENS));
  }

  @Override
  public TUploadDataResp UploadData(TUploadDataReq request) throws TApplicationException {
    throw new TApplicationException(Statuses.unsupportedFeature("UploadData").getMessage());
  }

  @Override
  public TDownloadDataResp DownloadData(TDownloadDataReq request) throws TApplicationException {
    throw new TApplicationException(Statuses.unsupportedFeature("DownloadData").getMessage());
  }

  private TStatus list(
      TSessionHandle session,
      TOperationType type,
      Function<Listings, Statement> call,
      Consumer<TOperationHandle> reply) {
    return Statuses.of(() -> reply.accept(calls.list(find(session), type, call)));
  }

  private TStatus on(TOperationHandle handle, Consumer<SessionOperation> call) {
    return Statuses.of(() -> call.accept(find(handle)));
  }

  private Session find(TSessionHandle handle) {
    return sessions.session(Handles.decode(handle.getSessionId()), caller);
  }

  private SessionOperation find(TOperationHandle handle) {
    return sessions.operation(Handles.decode(handle.getOperationId()), caller);
  }
}
