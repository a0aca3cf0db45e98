package dev.pintail.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Parquet tables in the database {@code edges}, with two columns of each type. {@code extreme} has
 * each type's limits, and {@code mild} awkward values whose arithmetic does not overflow.
 */
final class EdgeTables {
  /** A type, the name of its columns (followed by 1 or 2), and values as text. */
  record Type(String name, String sql, List<String> mild, List<String> extreme) {
    String literal(String value) {
      return value == null
          ? "CAST(NULL AS " + sql + ")"
          : "CAST('" + value.replace("\\", "\\\\").replace("'", "\\'") + "' AS " + sql + ")";
    }
  }

  static final List<Type> TYPES =
      List.of(
          type("flag", "BOOLEAN", "true;false", "true"),
          type("tiny", "TINYINT", "0;1;-1;2;7;-9", "127;-128"),
          type("small", "SMALLINT", "0;1;-1;3;100;-25", "32767;-32768"),
          type("int", "INT", "0;1;-1;2;5;-7;1000", "2147483647;-2147483648"),
          type(
              "long",
              "BIGINT",
              "0;1;-1;2;-5;100000",
              "9223372036854775807;-9223372036854775808;9007199254740993"),
          type(
              "float",
              "FLOAT",
              "0.0;-0.0;1.5;-2.5;0.1;NaN",
              "3.4028235E38;1.4E-45;Infinity;-Infinity"),
          type(
              "double",
              "DOUBLE",
              "0.0;-0.0;0.5;-2.5;1;0.1;NaN",
              "1.7976931348623157E308;4.9E-324;Infinity;-Infinity;1E22"),
          type("price", "DECIMAL(7,2)", "0;1;-1;0.05;2.50;-2.45;19.99", "99999.99;-99999.99"),
          type(
              "money",
              "DECIMAL(15,2)",
              "0;1;-0.01;0.15;1234.56;-7.50",
              "9999999999999.99;-9999999999999.99"),
          type(
              "wide",
              "DECIMAL(38,10)",
              "0;1;-0.0000000005;2.5;-3.1415926535",
              "9999999999999999999999999999.9999999999;-9999999999999999999999999999.9999999999"),
          type(
              "text",
              "STRING",
              ";a;A;ab; a ;b%;a_c;12;é;Zoë;it's",
              "ß;🦆x;e\u0301;\u00a0a\t;a\nb;a\\b;x\0y;\uffff"),
          type("bytes", "BINARY", ";a;ab", "é;\0"),
          type(
              "day",
              "DATE",
              "1970-01-01;1969-12-31;2000-02-29;2024-03-31;2024-12-31",
              "0001-01-01;1582-10-10;9999-12-31;-0044-03-15"),
          type(
              "instant",
              "TIMESTAMP",
              "1970-01-01 00:00:00;1969-12-31 23:59:59.999999;2024-03-10 07:30:00.12",
              "0001-01-01 00:00:00;9999-12-31 23:59:59.999999"),
          type(
              "local",
              "TIMESTAMP_NTZ",
              "1970-01-01 00:00:00;1969-12-31 23:59:59.5;2024-11-03 01:30:00",
              "0001-01-01 00:00:00;9999-12-31 23:59:59.999999"));

  private static final int ROWS = 40;
  private static boolean created;

  private EdgeTables() {}

  private static Type type(String name, String sql, String mild, String extreme) {
    return new Type(
        name, sql, List.of(mild.split(";", -1)), List.of((mild + ";" + extreme).split(";", -1)));
  }

  /** Opens a session whose current database holds the tables. */
  static synchronized Client connect() {
    Client client = new Client();
    if (!created) {
      client.run("CREATE DATABASE edges", create("mild", false), create("extreme", true));
      created = true;
    }
    return client.run("USE edges");
  }

  private static String create(String table, boolean extreme) {
    Random random = new Random(7);
    List<String> rows = new ArrayList<>();
    for (int id = 0; id < ROWS; id++) {
      List<String> cells = new ArrayList<>(List.of(Integer.toString(id)));
      for (Type type : TYPES) {
        List<String> values = extreme ? type.extreme() : type.mild();
        // The first column holds every value; the second meets them in other pairs.
        cells.add(cell(type, values, id % (values.size() + 1)));
        cells.add(cell(type, values, random.nextInt(values.size() + 1)));
      }
      rows.add("(" + String.join(", ", cells) + ")");
    }
    String names =
        TYPES.stream()
            .map(type -> type.name() + "1, " + type.name() + "2")
            .collect(Collectors.joining(", "));
    return "CREATE TABLE edges.%s USING parquet AS SELECT * FROM VALUES %s AS v(id, %s)"
        .formatted(table, String.join(", ", rows), names);
  }

  private static String cell(Type type, List<String> values, int index) {
    return type.literal(index < values.size() ? values.get(index) : null);
  }
}
