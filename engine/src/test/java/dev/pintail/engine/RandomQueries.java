package dev.pintail.engine;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes typed queries over {@link EdgeTables}. A word in braces stands for an expression. */
final class RandomQueries {
  private static final Pattern HOLE = Pattern.compile("\\{(\\w+)}");
  private static final Pattern ANY_TYPE = Pattern.compile("\\{T}");

  /** The types of the columns and literals at each family's leaves. */
  private static final Map<String, List<String>> LEAVES =
      Map.of(
          "bool", List.of("flag"),
          "int", List.of("tiny", "small", "int"),
          "whole", List.of("tiny", "small", "int", "long"),
          "exact", List.of("int", "long", "price", "price", "money", "money", "wide"),
          "real", List.of("float", "double"),
          "text", List.of("text"),
          "bytes", List.of("bytes"),
          "date", List.of("day"),
          "time", List.of("instant", "local"));

  private static final List<String> FAMILIES = LEAVES.keySet().stream().sorted().toList();

  /** Forms that any family can take, where {T} is that family. */
  private static final List<String> COMMON =
      forms(
          """
          if({bool}, {T}, {T}); CASE WHEN {bool} THEN {T} WHEN {bool} THEN {T} END; coalesce({T}, {T})
          nullif({T}, {T}); greatest({T}, {T}); least({T}, {T}, {T})""");

  private static final Map<String, List<String>> FORMS =
      Map.of(
          "bool",
          forms(
              """
              {T} = {T}; {T} <=> {T}; {T} < {T}; {T} <= {T}; {T} > {T}; {T} >= {T}; {T} <> {T}
              {T} IS NULL; {T} IS NOT NULL; {T} IN ({T}, {T}); {T} BETWEEN {T} AND {T}
              {exact} < {real}; {date} <= {time}; {bool} AND {bool}; {bool} OR {bool}; NOT {bool}
              startswith({text}, {text}); endswith({text}, {text}); contains({text}, {text})
              {text} LIKE 'a%'; {text} LIKE '_'; {text} LIKE '%a_b'; {text} LIKE '%\\\\%'; {text} LIKE ''
              {text} RLIKE '^.$'; isnan({real}); CAST({whole} AS BOOLEAN)"""),
          "int",
          forms(
              """
              {int} + {int}; {int} - {int}; {int} * {int}; {int} % {int}; -{int}; +{int}; abs({int})
              length({text}); length({bytes}); year({date}); quarter({date}); month({date}); day({date})
              dayofyear({date}); dayofweek({date}); datediff({date}, {date}); hour({time})
              CAST({whole} AS SMALLINT); CAST({bool} AS INT); CAST({exact} AS INT); try_cast({real} AS INT)"""),
          "whole",
          forms(
              """
              {int}; {whole} + {whole}; {whole} - {whole}; {whole} * {whole}; {whole} % {whole}
              {whole} DIV {whole}; {whole} DIV 2; {whole} % -1; -{whole}; abs({whole})
              try_add({whole}, {whole}); pmod({whole}, 3); unix_micros({time})"""),
          "exact",
          forms(
              """
              {exact} + {exact}; {exact} - {exact}; {exact} * {exact}; {exact} * {exact}; -{exact}
              abs({exact}); {exact} % 0.7; {exact} * 1.0 / 3; round({exact}, 1); try_multiply({exact}, {exact})
              CAST({exact} AS DECIMAL(6,1)); CAST({exact} AS DECIMAL(20,0)); CAST({exact} AS DECIMAL(38,18))
              CAST({exact} AS DECIMAL(18,9))"""),
          "real",
          forms(
              """
              {real} + {real}; {real} - {real}; {real} * {real}; {real} / {real}; {whole} / {whole}
              -{real}; abs({real}); {real} % 2; sqrt({real}); CAST({exact} AS DOUBLE)
              CAST({whole} AS FLOAT); CAST({real} AS DOUBLE); CAST({real} AS FLOAT)"""),
          "text",
          forms(
              """
              concat({text}, {text}); substring({text}, 2, 1); substring({text}, 1); substring({text}, {int}, 2)
              left({text}, 1); trim({text}); ltrim({text}); rtrim({text}); repeat({text}, 2); repeat({text}, 0)
              upper({text}); replace({text}, 'a', {text}); CAST({T} AS STRING); CAST({whole} AS STRING)"""),
          "bytes",
          forms("CAST({text} AS BINARY); concat({bytes}, {bytes}); substring({bytes}, 1, 1)"),
          "date",
          forms(
              "date_add({date}, {int} % 400); date_sub({date}, 366); CAST({time} AS DATE); last_day({date})"),
          "time",
          forms(
              """
              CAST({date} AS TIMESTAMP); CAST({date} AS TIMESTAMP_NTZ); CAST({time} AS TIMESTAMP)
              CAST({time} AS TIMESTAMP_NTZ); {time} + INTERVAL 90 MINUTES; date_trunc('week', {time})"""));

  /** Floating-point sums are left out, since their order is free. */
  private static final List<String> QUERIES =
      forms(
          """
          SELECT id, {any}, {any} FROM t; SELECT id, {any}, {any} FROM t; SELECT id, {any} FROM t
          SELECT id FROM t WHERE {bool}; SELECT id FROM t WHERE {bool}
          SELECT {any}, count(*), min({exact}), max({text}) FROM t GROUP BY 1
          SELECT flag1, sum({exact}), count(DISTINCT {any}) FROM t GROUP BY 1
          SELECT id % 3, avg(price1 * tiny1), avg({int}), avg(CAST({exact} AS DECIMAL(24,3))) FROM t GROUP BY 1
          SELECT id, rank() OVER (ORDER BY {any} DESC), count({any}) OVER (PARTITION BY {any}) FROM t
          SELECT * FROM (SELECT id, {any} FROM t ORDER BY 2, id LIMIT 27)
          SELECT * FROM (SELECT id, {T} AS k FROM t) a LEFT JOIN (SELECT id, {T} AS k FROM t) b ON a.k = b.k
          SELECT id FROM t WHERE {T} NOT IN (SELECT {T} FROM t WHERE id < 4)
          SELECT id, (SELECT count(*) FROM (SELECT {T} AS k FROM t) b WHERE b.k = a.k) FROM (SELECT id, {T} AS k FROM t) a""");

  private final Random random;

  RandomQueries(long seed) {
    random = new Random(seed);
  }

  String next() {
    String table = random.nextBoolean() ? "mild" : "extreme";
    return fill(
        pick(QUERIES).replace("FROM t", "FROM " + table), pick(FAMILIES), 1 + random.nextInt(3));
  }

  private String fill(String form, String family, int depth) {
    String typed = ANY_TYPE.matcher(form).replaceAll("{" + family + "}");
    return HOLE.matcher(typed)
        .replaceAll(hole -> Matcher.quoteReplacement(expression(hole.group(1), depth)));
  }

  private String expression(String wanted, int depth) {
    String family = wanted.equals("any") ? pick(FAMILIES) : wanted;
    if (depth == 0 || random.nextInt(6) == 0) {
      return leaf(pick(LEAVES.get(family)));
    } else if (random.nextInt(6) == 0) {
      return fill(pick(COMMON), family, depth - 1);
    }
    return "(" + fill(pick(FORMS.get(family)), pick(FAMILIES), depth - 1) + ")";
  }

  private String leaf(String typeName) {
    if (random.nextInt(5) > 0) {
      return typeName + (1 + random.nextInt(2));
    }
    EdgeTables.Type type =
        EdgeTables.TYPES.stream().filter(t -> t.name().equals(typeName)).findFirst().orElseThrow();
    return type.literal(random.nextInt(12) == 0 ? null : pick(type.extreme()));
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static List<String> forms(String text) {
    return List.of(text.split("; |\n", -1));
  }
}
