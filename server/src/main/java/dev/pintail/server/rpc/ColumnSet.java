package dev.pintail.server.rpc;

import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.ColumnVector;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.hive.service.rpc.thrift.TColumn;
import org.apache.hive.service.rpc.thrift.TRowSet;
import org.apache.hive.service.rpc.thrift.TStringColumn;
import org.apache.thrift.TException;
import org.apache.thrift.TFieldIdEnum;
import org.apache.thrift.protocol.TField;
import org.apache.thrift.protocol.TList;
import org.apache.thrift.protocol.TProtocol;
import org.apache.thrift.protocol.TType;

/**
 * A batch for protocol version 6 and later. A vector's packed values are already a list's payload
 * in the binary protocol, so they are written as they are. It suits no other protocol.
 */
final class ColumnSet extends TRowSet {
  private static final long serialVersionUID = 1L;

  private final ColumnBatch batch;

  ColumnSet(long firstRow, ColumnBatch batch) {
    super(firstRow, List.of());
    this.batch = batch;
  }

  /** The binary protocol marks neither the start of a struct nor the end of a field or list. */
  @Override
  public void write(TProtocol out) throws TException {
    beginField(out, TRowSet._Fields.START_ROW_OFFSET, TType.I64);
    out.writeI64(getStartRowOffset());
    beginField(out, TRowSet._Fields.ROWS, TType.LIST);
    out.writeListBegin(new TList(TType.STRUCT, 0));
    beginField(out, TRowSet._Fields.COLUMNS, TType.LIST);
    out.writeListBegin(new TList(TType.STRUCT, batch.vectors().size()));
    for (ColumnVector vector : batch.vectors()) {
      switch (vector.storage()) {
        case BOOLEAN -> writeColumn(out, vector, TColumn._Fields.BOOL_VAL, TType.BOOL);
        case INT8 -> writeColumn(out, vector, TColumn._Fields.BYTE_VAL, TType.BYTE);
        case INT16 -> writeColumn(out, vector, TColumn._Fields.I16_VAL, TType.I16);
        case INT32 -> writeColumn(out, vector, TColumn._Fields.I32_VAL, TType.I32);
        case INT64 -> writeColumn(out, vector, TColumn._Fields.I64_VAL, TType.I64);
        case FLOAT64 -> writeColumn(out, vector, TColumn._Fields.DOUBLE_VAL, TType.DOUBLE);
        case TEXT -> writeColumn(out, vector, TColumn._Fields.STRING_VAL, TType.STRING);
        case BYTES -> writeColumn(out, vector, TColumn._Fields.BINARY_VAL, TType.STRING);
      }
    }
    out.writeFieldStop();
  }

  /** Every member of the TColumn union has the same two fields. */
  private static void writeColumn(
      TProtocol out, ColumnVector vector, TColumn._Fields member, byte valueType)
      throws TException {
    beginField(out, member, TType.STRUCT);
    beginField(out, TStringColumn._Fields.VALUES, TType.LIST);
    out.writeListBegin(new TList(valueType, vector.size()));
    out.getTransport().write(vector.packedValues());
    beginField(out, TStringColumn._Fields.NULLS, TType.STRING);
    out.writeBinary(ByteBuffer.wrap(vector.nullBitmap()));
    out.writeFieldStop();
    out.writeFieldStop();
  }

  private static void beginField(TProtocol out, TFieldIdEnum field, byte type) throws TException {
    out.writeFieldBegin(new TField(field.getFieldName(), type, field.getThriftFieldId()));
  }
}
