package dev.pintail.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Parquet tables in the database {@code edges}, with two columns of each type. {@code extreme} has
 * each type's limits, and {@code mild} awkward values whose arithmetic does not overflow.
 */
public final class EdgeTables {
  /** A type, the name of its columns (followed by 1 or 2), and values as text. */
  record Type(String name, String sql, List<String> mild, List<String> extreme) {
    String literal(String value) {
      if (value != null && sql.contains("<")) {
        return "CAST(" + value + " AS " + sql + ")";
      }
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

  /** Their values are SQL. Only {@code mild_nested} and {@code extreme_nested} have these too. */
  private static final List<Type> NESTED =
      List.of(
          type(
              "ints",
              "ARRAY<INT>",
              "array();array(1);array(1, 2);array(NULL, 1);array(1, NULL);array(2, 2, 0)",
              "array(2147483647)"),
          type(
              "words",
              "ARRAY<STRING>",
              "array();array('a', '');array(NULL);array('NULL', 'é')",
              "array('\"', '[1]', 'x\\0y', 'a\\\\b')"),
          type(
              "item",
              "STRUCT<p: DECIMAL(7,2), r: DOUBLE, t: STRING>",
              "struct(1, 0, 'a');struct(NULL, NULL, NULL);struct(1, NULL, 'b');struct(-0.05, 'NaN', '');struct(1, '-0.0', 'a')",
              "struct(99999.99, '-Infinity', '🦆');struct(0, '4.9E-324', 'null')"),
          type(
              "log",
              "ARRAY<STRUCT<d: DATE, l: TIMESTAMP_NTZ, b: ARRAY<BINARY>>>",
              "array();array(NULL);array(struct('2000-02-29', NULL, array('a', NULL)), struct(NULL, '1969-12-31 23:59:59.5', NULL))",
              "array(struct('-0044-03-15', '0001-01-01', array('é')))"),
          type(
              "dict",
              "MAP<STRING, BIGINT>",
              "map();map('a', 1);map('ab', NULL, 'a', 2);map('', 0)",
              "map('ß', -9223372036854775808)"));

  static final List<Type> ALL_TYPES = Stream.concat(TYPES.stream(), NESTED.stream()).toList();

  private static final int ROWS = 40;
  private static boolean created;

  private EdgeTables() {}

  private static Type type(String name, String sql, String mild, String extreme) {
    return new Type(
        name, sql, List.of(mild.split(";", -1)), List.of((mild + ";" + extreme).split(";", -1)));
  }

  /** Opens a session whose current database holds the tables. */
  public static synchronized Client connect() {
    Client client = new Client();
    if (!created) {
      client.run(
          "SET spark.pintail.engine = spark",
          "CREATE DATABASE edges",
          "CREATE TABLE edges.mild USING parquet AS " + rows(TYPES, false),
          "CREATE TABLE edges.extreme USING parquet AS " + rows(TYPES, true),
          "CREATE TABLE edges.mild_nested USING parquet AS " + rows(ALL_TYPES, false),
          "CREATE TABLE edges.extreme_nested USING parquet AS " + rows(ALL_TYPES, true),
          "RESET spark.pintail.engine");
      created = true;
    }
    return client.run("USE edges");
  }

  static Type typeNamed(String name) {
    return ALL_TYPES.stream().filter(type -> type.name().equals(name)).findFirst().orElseThrow();
  }

  /** Each column picks from an array of its type's values, because VALUES this large is slow. */
  private static String rows(List<Type> types, boolean extreme) {
    Random random = new Random(7);
    List<Integer> choices = types.stream().map(type -> valuesOf(type, extreme).size() + 1).toList();
    List<List<Integer>> picks = new ArrayList<>();
    for (int id = 0; id < ROWS; id++) {
      picks.add(choices.stream().map(random::nextInt).toList());
    }
    List<String> columns = new ArrayList<>(List.of("int(id) AS id"));
    for (int i = 0; i < types.size(); i++) {
      Type type = types.get(i);
      int column = i;
      // The first column holds every value; the second meets them in other pairs.
      List<Integer> inTurn =
          IntStream.range(0, ROWS).mapToObj(id -> id % choices.get(column)).toList();
      columns.add(column(type, extreme, inTurn) + " AS " + type.name() + "1");
      columns.add(
          column(type, extreme, picks.stream().map(row -> row.get(column)).toList())
              + " AS "
              + type.name()
              + "2");
    }
    return "SELECT %s FROM range(0, %d, 1, 2)".formatted(String.join(", ", columns), ROWS);
  }

  /** For each id of a range, the type's value at the given position. Past the end is NULL. */
  static String column(Type type, boolean extreme, List<Integer> positions) {
    return "get(array(%s), int(split('%s', ',')[int(id)]))"
        .formatted(
            valuesOf(type, extreme).stream().map(type::literal).collect(Collectors.joining(", ")),
            positions.stream().map(String::valueOf).collect(Collectors.joining(",")));
  }

  static List<String> valuesOf(Type type, boolean extreme) {
    return extreme ? type.extreme() : type.mild();
  }
}
