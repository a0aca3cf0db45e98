package dev.pintail.it.clients;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/**
 * The database of {@code it/clients/shop.sql} on the shared server, and what clients should see.
 */
final class Shop {
  /** Runs for hours, unless it is stopped. */
  static final String ENDLESS = "SELECT max(xxhash64(id)) FROM range(0, 1000000000000000, 1, 1)";

  static final String EVERY_TYPE = "SELECT *, NULL AS a_void FROM every_type ORDER BY id";

  /** The stored columns of {@code every_type}, with the first row as JDBC's getString gives it. */
  static final List<Column> COLUMNS =
      List.of(
          new Column("id", "int", "1"),
          new Column("a_boolean", "boolean", "true"),
          new Column("a_tinyint", "tinyint", "-128"),
          new Column("a_smallint", "smallint", "32767"),
          new Column("a_bigint", "bigint", "9007199254740991"),
          new Column("a_float", "float", "0.1"),
          new Column("a_double", "double", "-1.5"),
          new Column("a_decimal", "decimal(12,3)", "1.500"),
          new Column("a_string", "string", "Zoë 😀"),
          new Column("a_varchar", "varchar(10)", "ab"),
          new Column("a_char", "char(3)", "c  "),
          new Column("a_collated", "string collate UTF8_LCASE", "Aa"),
          new Column("a_binary", "binary", "AB"),
          new Column("a_date", "date", "2024-01-02"),
          new Column("a_timestamp", "timestamp", "2024-01-02 03:04:05.12"),
          new Column("a_timestamp_ntz", "timestamp_ntz", "2024-01-02 03:04:05.0"),
          new Column("a_year_month", "interval year to month", "1-2"),
          new Column("a_day_time", "interval day to second", "1 02:03:04.500000000"),
          new Column("an_array", "array<string>", "[\"a\"b\",null]"),
          new Column("a_map", "map<int,date>", "{7:2024-01-02}"),
          new Column("a_struct", "struct<n:int,s:string>", "{\"n\":1,\"s\":\"x\"}"),
          new Column("a_variant", "variant", "{\"a\":1}"));

  private static boolean created;

  private Shop() {}

  static synchronized void create() throws IOException, SQLException {
    if (!created) {
      String script = Files.readString(Project.home().resolve("it/clients/shop.sql"));
      try (Connection connection = SharedServer.get().connect()) {
        Rows.run(connection, script.split(";\\R"));
      }
      created = true;
    }
  }

  record Column(String name, String type, String text) {}
}
