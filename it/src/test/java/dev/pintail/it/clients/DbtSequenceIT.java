package dev.pintail.it.clients;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The statements that dbt-spark sends, with their output read by its rules. dbt is not run. */
@ClientTest
@ParameterizedClass
@EnumSource(names = {"BINARY", "HTTP"})
class DbtSequenceIT {
  /** dbt's macros put a comment and blank lines before every statement. */
  private static final String PREAMBLE = "/* {\"app\": \"dbt\", \"target_name\": \"dev\"} */\n\n  ";

  private static final Pattern TREE_LINE =
      Pattern.compile("(?m)^ \\|-- (.*): (.*) \\(nullable = \\w+\\)");

  private final Route route;
  private final String schema;
  private Connection connection;

  DbtSequenceIT(Route route) {
    this.route = route;
    this.schema = "dbt_" + route.name().toLowerCase(Locale.ROOT);
  }

  @BeforeEach
  void createSchema() throws SQLException {
    connection = HiveDriver.V4_0_1.connect(route.url("default"));
    send("USE `default`");
    assertThat(send("show databases").lines()).contains("default").doesNotContain(schema);
    send("create schema if not exists {s}");
  }

  @AfterEach
  void dropSchema() throws SQLException {
    try {
      send("drop schema if exists {s} cascade");
    } finally {
      connection.close();
    }
  }

  @Test
  void seedsBuildsTestsAndDocuments() throws SQLException {
    assertThat(relations()).isEmpty();
    send("create table {s}.people (`id` bigint,`name` string,`born` date)");
    send(
        """
        insert into {s}.people values
        (cast(1.0 as bigint),cast('O\\'Neil' as string),cast('1990-01-02' as date)),
        (cast(2.0 as bigint),cast(NULL as string),cast(NULL as date))""");
    send("create or replace view {s}.named as select id, name from {s}.people where name > ''");
    send("create table {s}.built comment 'It\\'s a model' as select * from {s}.named");
    send("alter table {s}.built rename to {s}.final");
    send("analyze table {s}.final compute statistics");
    assertThat(send("select * from {s}.final").lines()).containsExactly("1|O'Neil");
    String notNullTest =
        """
        select count(*) as failures, count(*) != 0 as should_warn, count(*) != 0 as should_error
        from (select name from {s}.people where name is null) dbt_internal_test""";
    assertThat(send(notNullTest).lines()).containsExactly("1|true|true");

    Map<String, String> relations = relations();
    assertThat(relations).containsOnlyKeys("people", "named", "final");
    assertThat(relations.get("named")).contains("Type: VIEW");
    assertThat(relations.get("final"))
        .doesNotContain("Type: VIEW")
        .contains("Provider: parquet")
        .containsPattern("(?m)^Owner: .+$")
        .containsPattern("(?m)^Statistics: \\d+ bytes, 1 rows$");
    assertThat(TREE_LINE.matcher(relations.get("people")).results())
        .extracting(match -> match.group(1) + " " + match.group(2))
        .containsExactly("id long", "name string", "born date");

    Description built = describe("{s}.final");
    assertThat(built.columns()).containsExactly("id|bigint", "name|string");
    assertThat(built.details().get("Owner")).isNotBlank();
    assertThat(built.details().get("Statistics")).matches("\\d+ bytes, 1 rows");
    assertThat(send("SHOW TBLPROPERTIES {s}.final").labels()).containsExactly("key", "value");
    assertThat(send("show tables in {s} like '*'").lines())
        .containsExactly(
            schema + "|final|false", schema + "|named|false", schema + "|people|false");

    send("drop view if exists {s}.named");
    send("drop table if exists {s}.final");
    assertThat(relations()).containsOnlyKeys("people");
  }

  @Test
  void anIncrementalModelReplacesOnlyItsNewPartitions() throws SQLException {
    send("set spark.sql.sources.partitionOverwriteMode = DYNAMIC");
    send(
        "create table {s}.facts using parquet partitioned by (year) as"
            + " select id, year from shop.orders");
    send("create or replace temporary view facts__dbt_tmp as select 9L as id, 2024 as year");
    assertThat(describe("facts__dbt_tmp").columns()).containsExactly("id|bigint", "year|int");
    String columns =
        describe("{s}.facts").columns().stream()
            .map(column -> "`" + column.substring(0, column.indexOf('|')) + "`")
            .collect(joining(", "));
    send(
        "insert overwrite table {s}.facts partition (year) select "
            + columns
            + " from facts__dbt_tmp");

    assertThat(send("select * from {s}.facts").lines())
        .containsExactlyInAnyOrder("1|2023", "9|2024");
  }

  @Test
  void whatIsMissingFailsInWordsThatDbtKnows() {
    assertThatThrownBy(() -> describe("{s}.nope"))
        .hasMessageContaining("[TABLE_OR_VIEW_NOT_FOUND]");
    assertThatThrownBy(() -> send("show table extended in nope like '*'"))
        .hasMessageContaining("[SCHEMA_NOT_FOUND]");
  }

  /** Each relation's information. dbt takes the columns by position, and wants exactly four. */
  private Map<String, String> relations() throws SQLException {
    Rows rows = send("show table extended in {s} like '*'");
    assertThat(rows.labels()).hasSize(4);
    Map<String, String> relations = new LinkedHashMap<>();
    for (Map<String, String> row : rows.all()) {
      List<String> values = new ArrayList<>(row.values());
      assertThat(values.get(0)).isEqualTo(schema);
      relations.put(values.get(1), values.get(3));
    }
    return relations;
  }

  /** The columns end at the first blank name or heading; the rest is names and values. */
  private Description describe(String relation) throws SQLException {
    Description description = new Description(new ArrayList<>(), new LinkedHashMap<>());
    for (Map<String, String> row : send("describe extended " + relation).all()) {
      String name = row.get("col_name");
      if (description.details().isEmpty() && !name.isEmpty() && !name.startsWith("#")) {
        description.columns().add(name + "|" + row.get("data_type"));
      } else {
        description.details().put(name, row.get("data_type"));
      }
    }
    return description;
  }

  private Rows send(String sql) throws SQLException {
    return Rows.query(connection, PREAMBLE + sql.replace("{s}", schema) + "\n  ");
  }

  private record Description(List<String> columns, Map<String, String> details) {}
}
