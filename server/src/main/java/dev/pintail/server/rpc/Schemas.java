package dev.pintail.server.rpc;

import static org.apache.hive.service.rpc.thrift.TCLIServiceConstants.CHARACTER_MAXIMUM_LENGTH;
import static org.apache.hive.service.rpc.thrift.TCLIServiceConstants.PRECISION;
import static org.apache.hive.service.rpc.thrift.TCLIServiceConstants.SCALE;
import static org.apache.hive.service.rpc.thrift.TTypeQualifierValue.i32Value;

import dev.pintail.engine.Column;
import dev.pintail.engine.SqlType;
import dev.pintail.server.metadata.ClientType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hive.service.rpc.thrift.TColumnDesc;
import org.apache.hive.service.rpc.thrift.TPrimitiveTypeEntry;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TTableSchema;
import org.apache.hive.service.rpc.thrift.TTypeDesc;
import org.apache.hive.service.rpc.thrift.TTypeEntry;
import org.apache.hive.service.rpc.thrift.TTypeQualifiers;

/** Describes a result's columns. */
final class Schemas {
  private Schemas() {}

  static TTableSchema encode(List<Column> columns, TProtocolVersion version) {
    List<TColumnDesc> described = new ArrayList<>();
    for (Column column : columns) {
      TColumnDesc each =
          new TColumnDesc(column.name(), describe(column.type(), version), described.size());
      each.setComment(column.comment());
      described.add(each);
    }
    return new TTableSchema(described);
  }

  /** Even a complex type is one primitive entry, because clients read nothing else. */
  private static TTypeDesc describe(SqlType type, TProtocolVersion version) {
    ClientType clientType = ClientType.of(type, version);
    TPrimitiveTypeEntry entry = new TPrimitiveTypeEntry(clientType.id());
    if (clientType == ClientType.DECIMAL) {
      entry.setTypeQualifiers(
          new TTypeQualifiers(
              Map.of(PRECISION, i32Value(type.precision()), SCALE, i32Value(type.scale()))));
    } else if (clientType.hasLength()) {
      entry.setTypeQualifiers(
          new TTypeQualifiers(Map.of(CHARACTER_MAXIMUM_LENGTH, i32Value(type.precision()))));
    }
    return new TTypeDesc(List.of(TTypeEntry.primitiveEntry(entry)));
  }
}
