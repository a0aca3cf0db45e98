package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries that DuckDB gets wrong, or crashes on, when they are translated word for word. */
class DuckDbShortcutsTest {
  /** DuckDB has statistics of one file and of a cached table, and none of the others. */
  private static final List<String> STORES = List.of("values", "file", "files", "cache");

  private static final Set<String> NOT_QUERIES = Set.of("rows", "setup");

  private static final Map<String, String> ON_SPARK_QUICKLY =
      Map.of(
          "spark.pintail.engine", "spark",
          "spark.sql.adaptive.enabled", "false",
          "spark.sql.codegen.factoryMode", "NO_CODEGEN",
          "spark.sql.codegen.wholeStage", "false",
          "spark.sql.shuffle.partitions", "1");

  private static Client client;
  private static List<Forms.Section> sections;

  @BeforeAll
  static void connect() throws IOException {
    client = EdgeTables.connect();
    for (String statement : new RandomPlans(0).setup()) {
      var unused = client.on("spark", statement);
    }
    client.run("SET spark.pintail.native.keepFiles = false");
    sections = Forms.read("duckdb-shortcuts.txt");
    linesOf("rows").map(line -> line.split(" ", 2)).forEach(parts -> store(parts[0], parts[1]));
    linesOf("setup").forEach(client::run);
  }

  private static Stream<String> linesOf(String name) {
    return sections.stream()
        .filter(section -> section.name().equals(name))
        .flatMap(section -> section.lines().stream());
  }

  private static void store(String name, String rows) {
    String create = "CREATE TABLE %s_%s USING parquet AS SELECT /*+ REPARTITION(%d) */ * FROM (%s)";
    var unused = client.on("spark", create.formatted(name, "file", 1, rows));
    unused = client.on("spark", create.formatted(name, "files", 2, rows));
    client.run("CREATE TEMPORARY VIEW %s_values AS %s".formatted(name, rows));
    // A cached table holds nested columns only for Spark.
    client.run(
        rows.contains("array(")
            ? "CREATE TEMPORARY VIEW %s_cache AS TABLE %1$s_file".formatted(name)
            : "CACHE TABLE %s_cache AS SELECT * FROM %1$s_file DISTRIBUTE BY 1".formatted(name));
  }

  static Stream<String> shortcuts() {
    return sections.stream()
        .filter(section -> !NOT_QUERIES.contains(section.name()))
        .flatMap(section -> section.lines().stream());
  }

  @ParameterizedTest
  @MethodSource("shortcuts")
  void theRowsAreRightHoweverTheyAreStored(String line) {
    List<String> parts = List.of(line.split(" => "));
    List<String> queries =
        STORES.stream()
            .map(store -> Forms.fill(parts.get(0), table -> table + "_" + store))
            .distinct()
            .toList();
    List<String> rows = client.answer(queries.get(0), ON_SPARK_QUICKLY).sortedRows();
    if (parts.size() > 1) {
      assertThat(rows).as(line).containsExactly(parts.get(1).split("; "));
    }
    for (String query : queries) {
      assertThat(client.on("native", query).sortedRows()).as(query).isEqualTo(rows);
    }
  }

  @Test
  void joinsWhoseAnswerSparkChangesRunThere() {
    assertThat(
            client.fallbackRows(
                "SELECT count(b.id) FROM gaps_file a LEFT JOIN gaps_file b"
                    + " ON NOT (a.z = b.z OR (a.z IS NULL AND b.z IS NULL))",
                "equal or both NULL"))
        .containsExactly("8");
    assertThat(
            client.fallbackRows(
                "SELECT count(*) FROM things_file t LEFT JOIN LATERAL explode(t.a)",
                "a left join with a generator"))
        .containsExactly("6");
  }

  @Test
  void aFrameThatEndsBeforeItStartsIsEmpty() {
    assertThat(
            client.fallbackRows(
                "SELECT count(*) OVER (ORDER BY id ROWS BETWEEN 2 FOLLOWING AND CURRENT ROW)"
                    + " FROM range(3)",
                "ends before it starts"))
        .containsExactly("0", "0", "0");
  }

  @AfterAll
  static void disconnect() {
    client.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id, EXISTS (SELECT 1 FROM split b WHERE a.k = b.k AND a.v <> b.v) FROM holes a",
        "SELECT id FROM holes a WHERE EXISTS (SELECT 1 FROM split b WHERE a.v > b.v AND a.k <> b.k)",
        "SELECT a.id, b.id FROM (SELECT min(id) id FROM banded GROUP BY k) a RIGHT JOIN parted b ON a.id BETWEEN b.k AND b.v",
        "SELECT a.id, b.id FROM (SELECT min(id) id FROM banded GROUP BY k) a FULL JOIN parted b ON a.id BETWEEN b.k AND b.v",
        "SELECT a.id FROM (SELECT * FROM heap ORDER BY v DESC, id LIMIT 40) a JOIN holes b USING (k)",
        "SELECT * FROM (SELECT * FROM heap ORDER BY v DESC, id LIMIT 7) ORDER BY k DESC, id LIMIT 2"
      })
  void theyGiveSparksRows(String sql) {
    assertThat(client.nativeRows(sql)).isNotEmpty();
  }

  @Test
  void extremesComeFromRowsRatherThanStatistics() {
    var unused =
        client.on(
            "spark",
            "CREATE TABLE bounded USING parquet AS SELECT double(id) x, float(id) f FROM range(0, 10, 1, 1)");

    assertThat(client.nativeRows("SELECT min(x), max(x), min(f), max(f) FROM bounded"))
        .containsExactly("0.0|9.0|0.0|9.0");
  }

  @Test
  void aVarianceThatWouldLoseDigitsIsSparks() {
    Client.Answer answer =
        client.on("auto", "SELECT var_pop(100000000 + x) FROM VALUES (3), (4), (6), (7) t(x)");

    assertThat(answer.rows()).containsExactly("2.5");
    assertThat(answer.ranNatively()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT sum(m) FROM (%1$s id = 0 UNION ALL %1$s id = 16 UNION ALL %1$s id = 32 UNION ALL %1$s id = 48)",
        "SELECT sum(m) OVER (ORDER BY id ROWS BETWEEN 70 PRECEDING AND 70 FOLLOWING) FROM (%s true)"
      })
  void aSumOfDecimalsNeverWrapsAround(String sql) {
    String rows =
        "SELECT id, CAST(if(id % 16 = 0, '9e19', '0') AS DECIMAL(38, 18)) m FROM range(64) WHERE";

    assertThat(client.error(sql.formatted(rows)).condition())
        .startsWith("NUMERIC_VALUE_OUT_OF_RANGE");
  }

  @Test
  void aCorrelatedCommonTableInAnInnerSubqueryIsSparks() {
    assertThat(
            client
                .rows(
                    "EXPLAIN ENGINE SELECT (WITH c AS (SELECT v FROM pairs_file b WHERE a.k = b.k)"
                        + " SELECT count(*) FROM c WHERE v IN (SELECT v + 1 FROM c))"
                        + " FROM pairs_file a")
                .get(0))
        .startsWith("spark|")
        .contains("a correlated WITH table");
  }

  @Test
  void aDistinctCountMeetsTheErrorsOfAllItsColumns() {
    assertThat(client.error("SELECT count(DISTINCT id DIV v, int(NULL)) FROM split").condition())
        .isEqualTo("DIVIDE_BY_ZERO");
  }
}
