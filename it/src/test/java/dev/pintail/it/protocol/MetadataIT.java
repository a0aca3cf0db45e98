package dev.pintail.it.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The calls with which tools browse the catalog. */
@HangGuard
class MetadataIT {
  private static final String SCHEMA = "protocol_meta";

  private static Connection connection;
  private static DatabaseMetaData metadata;

  @BeforeAll
  static void createTables() throws SQLException {
    connection = Wire.SASL.connect();
    metadata = connection.getMetaData();
    Sql.run(
        connection,
        "CREATE DATABASE protocol_meta",
        "CREATE DATABASE protocolxmeta",
        """
        CREATE TABLE protocol_meta.typed (
          flag BOOLEAN, tiny TINYINT, small SMALLINT, n INT, big BIGINT, f FLOAT, d DOUBLE,
          price DECIMAL(12,2) COMMENT 'In euros', s STRING, code CHAR(3), name VARCHAR(10),
          bytes BINARY, at TIMESTAMP, local TIMESTAMP_NTZ, months INTERVAL YEAR TO MONTH,
          span INTERVAL DAY TO SECOND, list ARRAY<INT>, pairs MAP<STRING,INT>, parts STRUCT<a:INT>,
          json VARIANT, day DATE)
        USING parquet PARTITIONED BY (day) COMMENT 'Every type'
        """,
        "CREATE VIEW protocol_meta.a_view AS SELECT NULL nothing, make_interval(1) calendar",
        "CREATE TEMPORARY VIEW protocol_temporary AS SELECT 1 one",
        "CREATE GLOBAL TEMPORARY VIEW protocol_global AS SELECT 1 one");
  }

  @AfterAll
  static void disconnect() throws SQLException {
    connection.close();
  }

  @Test
  void isSparkSql() throws Exception {
    assertThat(metadata.getDatabaseProductName()).isEqualTo("Spark SQL");
    assertThat(Sql.query(connection, "SELECT version() v").get(0))
        .startsWith(metadata.getDatabaseProductVersion() + " ");
    assertThat(metadata.getSQLKeywords()).contains(",LATERAL,");
  }

  @Test
  void listsSchemasByPattern() throws Exception {
    assertThat(Sql.lines(metadata.getCatalogs(), "TABLE_CAT")).isEmpty();
    assertThat(Sql.lines(metadata.getSchemas(), "TABLE_SCHEM"))
        .contains("default", "global_temp", SCHEMA)
        .isSorted();
    assertThat(Sql.lines(metadata.getSchemas(null, "PROTOCOL_M%"), "TABLE_SCHEM"))
        .containsExactly(SCHEMA, "protocolxmeta");
    assertThat(Sql.lines(metadata.getSchemas(null, "protocol\\_meta"), "TABLE_SCHEM"))
        .containsExactly(SCHEMA);
  }

  @Test
  void listsTablesBeforeViews() throws Exception {
    assertThat(Sql.lines(metadata.getTableTypes(), "TABLE_TYPE")).containsExactly("TABLE", "VIEW");
    assertThat(tables(SCHEMA, "%"))
        .containsExactly("protocol_meta|typed|TABLE|Every type", "protocol_meta|a_view|VIEW|");
    assertThat(tables(SCHEMA, null, "VIEW")).containsExactly("protocol_meta|a_view|VIEW|");
    assertThat(tables(null, "protocol\\_temporary"))
        .containsExactly("null|protocol_temporary|VIEW|");
    assertThat(tables(null, "protocol\\_global"))
        .containsExactly("global_temp|protocol_global|VIEW|");
    assertThat(tables(SCHEMA, "A\\_VIEW")).containsExactly("protocol_meta|a_view|VIEW|");
    assertThat(tables(SCHEMA, "a\\_view|absent")).isEmpty();
    assertThat(tables("no such schema", "%")).isEmpty();
  }

  @Test
  void describesColumnsInDigitsAndCharacters() throws Exception {
    String[] labels = {
      "COLUMN_NAME", "TYPE_NAME", "COLUMN_SIZE", "DECIMAL_DIGITS", "ORDINAL_POSITION", "REMARKS"
    };

    assertThat(Sql.lines(metadata.getColumns(null, SCHEMA, "typed", "%e"), labels))
        .containsExactly(
            "price|DECIMAL(12,2)|12|2|8|In euros",
            "code|CHAR(3)|3|null|10|",
            "name|VARCHAR(10)|10|null|11|");
    assertThat(Sql.lines(metadata.getColumns(null, null, "protocol\\_temporary", null), labels))
        .containsExactly("one|INT|10|0|1|");
  }

  @Test
  void columnsAgreeWithAResultsMetadata() throws Exception {
    for (String table : List.of("typed", "a_view")) {
      List<String> listed = new ArrayList<>();
      try (ResultSet columns = metadata.getColumns(null, SCHEMA, table, "%")) {
        while (columns.next()) {
          listed.add(
              describe(
                  columns.getString("COLUMN_NAME"),
                  columns.getInt("DATA_TYPE"),
                  columns.getInt("COLUMN_SIZE"),
                  columns.getInt("DECIMAL_DIGITS")));
        }
      }
      List<String> selected = new ArrayList<>();
      try (Statement statement = connection.createStatement()) {
        ResultSetMetaData result =
            statement.executeQuery("SELECT * FROM " + SCHEMA + "." + table).getMetaData();
        for (int i = 1; i <= result.getColumnCount(); i++) {
          selected.add(
              describe(
                  result.getColumnName(i),
                  result.getColumnType(i),
                  result.getPrecision(i),
                  result.getScale(i)));
        }
      }
      assertThat(selected).isNotEmpty().isEqualTo(listed);
    }
  }

  @Test
  void ordinalsCanStartAtZero() throws Exception {
    String legacy = "?spark.sql.legacy.hive.thriftServer.useZeroBasedColumnOrdinalPosition=true";
    try (Connection other = Wire.HTTP.connect("tester", legacy)) {
      assertThat(
              Sql.lines(
                  other.getMetaData().getColumns(null, SCHEMA, "a_view", null), "ORDINAL_POSITION"))
          .containsExactly("0", "1");
    }
  }

  @Test
  void listsFunctionsAndTypes() throws Exception {
    assertThat(Sql.lines(metadata.getFunctions(null, null, "shift%"), "FUNCTION_NAME"))
        .containsExactly("shiftleft", "shiftright", "shiftrightunsigned");
    assertThat(Sql.lines(metadata.getTypeInfo(), "TYPE_NAME", "DATA_TYPE", "PRECISION"))
        .hasSize(20)
        .contains("DECIMAL|3|38", "BIGINT|-5|19");
  }

  @Test
  void keepsHivesLayouts() throws Exception {
    assertThat(Sql.labels(metadata.getTables(null, SCHEMA, null, null))).hasSize(10);
    assertThat(Sql.labels(metadata.getColumns(null, SCHEMA, null, null)))
        .hasSize(23)
        .endsWith("IS_AUTO_INCREMENT");
    assertThat(Sql.lines(metadata.getPrimaryKeys(null, SCHEMA, "typed"), "PK_NAME")).isEmpty();
    assertThat(Sql.labels(metadata.getPrimaryKeys(null, SCHEMA, "typed")))
        .hasSize(6)
        .contains("KEQ_SEQ");
    assertThat(Sql.labels(metadata.getCrossReference(null, SCHEMA, "typed", null, SCHEMA, "typed")))
        .hasSize(14)
        .contains("KEQ_SEQ");
  }

  private static List<String> tables(String schema, String name, String... types)
      throws SQLException {
    return Sql.lines(
        metadata.getTables(null, schema, name, types),
        "TABLE_SCHEM",
        "TABLE_NAME",
        "TABLE_TYPE",
        "REMARKS");
  }

  private static String describe(String name, int jdbcType, int size, int scale) {
    return "%s: type %d, size %d, scale %d".formatted(name, jdbcType, size, scale);
  }
}
