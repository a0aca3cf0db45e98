package dev.pintail.server.metadata;

import static org.apache.hive.service.rpc.thrift.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V3;
import static org.apache.hive.service.rpc.thrift.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V4;
import static org.apache.hive.service.rpc.thrift.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V8;

import dev.pintail.engine.SqlType;
import java.sql.Types;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;
import org.apache.hive.service.rpc.thrift.TTypeId;
import org.jspecify.annotations.Nullable;

/**
 * The types that clients know. Results and catalog listings are both described from here, with the
 * sizes that Hive JDBC gives a result's columns, so that the two agree.
 */
public enum ClientType {
  VOID(TTypeId.NULL_TYPE, Types.NULL, 0, null),
  BOOLEAN(TTypeId.BOOLEAN_TYPE, Types.BOOLEAN, 1, 0),
  STRING(TTypeId.STRING_TYPE, Types.VARCHAR, Integer.MAX_VALUE, null),
  BINARY(TTypeId.BINARY_TYPE, Types.BINARY, Integer.MAX_VALUE, null),
  TINYINT(TTypeId.TINYINT_TYPE, Types.TINYINT, 3, 0),
  SMALLINT(TTypeId.SMALLINT_TYPE, Types.SMALLINT, 5, 0),
  INT(TTypeId.INT_TYPE, Types.INTEGER, 10, 0),
  BIGINT(TTypeId.BIGINT_TYPE, Types.BIGINT, 19, 0),
  FLOAT(TTypeId.FLOAT_TYPE, Types.FLOAT, 7, 7),
  DOUBLE(TTypeId.DOUBLE_TYPE, Types.DOUBLE, 15, 15),
  DECIMAL(TTypeId.DECIMAL_TYPE, Types.DECIMAL, 38, 38),
  DATE(TTypeId.DATE_TYPE, Types.DATE, 10, null),
  TIMESTAMP(TTypeId.TIMESTAMP_TYPE, Types.TIMESTAMP, 29, 9),
  ARRAY(TTypeId.ARRAY_TYPE, Types.ARRAY, Integer.MAX_VALUE, null),
  MAP(TTypeId.MAP_TYPE, Types.JAVA_OBJECT, Integer.MAX_VALUE, null),
  STRUCT(TTypeId.STRUCT_TYPE, Types.STRUCT, Integer.MAX_VALUE, null),
  CHAR(TTypeId.CHAR_TYPE, Types.CHAR, Integer.MAX_VALUE, null),
  VARCHAR(TTypeId.VARCHAR_TYPE, Types.VARCHAR, Integer.MAX_VALUE, null),
  INTERVAL_YEAR_MONTH(TTypeId.INTERVAL_YEAR_MONTH_TYPE, Types.OTHER, 11, null),
  INTERVAL_DAY_TIME(TTypeId.INTERVAL_DAY_TIME_TYPE, Types.OTHER, 29, null);

  private final TTypeId id;
  private final int jdbcType;
  private final int largestSize;
  private final @Nullable Integer largestScale;

  ClientType(TTypeId id, int jdbcType, int largestSize, @Nullable Integer largestScale) {
    this.id = id;
    this.jdbcType = jdbcType;
    this.largestSize = largestSize;
    this.largestScale = largestScale;
  }

  /** A type that is newer than the client's protocol version is a STRING to it. */
  public static ClientType of(SqlType type, TProtocolVersion version) {
    return switch (type.kind()) {
      case VOID -> VOID;
      case BOOLEAN -> BOOLEAN;
      case TINYINT -> TINYINT;
      case SMALLINT -> SMALLINT;
      case INT -> INT;
      case BIGINT -> BIGINT;
      case FLOAT -> FLOAT;
      case DOUBLE -> DOUBLE;
      case DECIMAL -> DECIMAL;
      case BINARY -> BINARY;
      case DATE -> DATE;
      case TIMESTAMP, TIMESTAMP_NTZ -> TIMESTAMP;
      case ARRAY -> ARRAY;
      case MAP -> MAP;
      case STRUCT -> STRUCT;
      case VARCHAR -> VARCHAR.since(HIVE_CLI_SERVICE_PROTOCOL_V3, version);
      case CHAR -> CHAR.since(HIVE_CLI_SERVICE_PROTOCOL_V4, version);
      case INTERVAL_YEAR_MONTH -> INTERVAL_YEAR_MONTH.since(HIVE_CLI_SERVICE_PROTOCOL_V8, version);
      case INTERVAL_DAY_TIME -> INTERVAL_DAY_TIME.since(HIVE_CLI_SERVICE_PROTOCOL_V8, version);
      case STRING, TIME, CALENDAR_INTERVAL, VARIANT, OTHER -> STRING;
    };
  }

  public TTypeId id() {
    return id;
  }

  public boolean hasLength() {
    return this == CHAR || this == VARCHAR;
  }

  int jdbcType() {
    return jdbcType;
  }

  int largestSize() {
    return largestSize;
  }

  @Nullable Integer largestScale() {
    return largestScale;
  }

  /** Digits for a number, and characters for other types. */
  int sizeOf(SqlType type) {
    return this == DECIMAL || hasLength() ? type.precision() : largestSize;
  }

  @Nullable Integer scaleOf(SqlType type) {
    return this == DECIMAL ? Integer.valueOf(type.scale()) : largestScale;
  }

  boolean isText() {
    return this == STRING || hasLength();
  }

  boolean isNumber() {
    return switch (this) {
      case TINYINT, SMALLINT, INT, BIGINT, FLOAT, DOUBLE, DECIMAL -> true;
      default -> false;
    };
  }

  @Nullable Integer radix() {
    return isNumber() ? 10 : null;
  }

  private ClientType since(TProtocolVersion first, TProtocolVersion version) {
    return version.getValue() >= first.getValue() ? this : STRING;
  }
}
