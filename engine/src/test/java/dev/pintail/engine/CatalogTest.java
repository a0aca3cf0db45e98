package dev.pintail.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class CatalogTest {
  private final Client client = new Client().run("USE shop");

  @BeforeAll
  static void create() {
    try (Client client = new Client()) {
      client.run(
          "CREATE DATABASE shop COMMENT 'it''s open'",
          """
          CREATE TABLE shop.items (id INT DEFAULT 7 COMMENT 'key', price DECIMAL(12,2), code VARCHAR(5),
            tags ARRAY<STRING>, day DATE) USING parquet PARTITIONED BY (day) COMMENT 'for sale'""",
          "CREATE VIEW shop.cheap AS SELECT id FROM shop.items WHERE price < 1");
    }
  }

  @AfterEach
  void disconnect() {
    client.close();
  }

  @Test
  void informationSchemaDescribesTheCatalog() {
    assertThat(
            client.rows(
                "SELECT catalog_name, comment FROM information_schema.schemata WHERE schema_name = 'shop'"))
        .containsExactly("spark_catalog|it's open");
    assertThat(
            client.rows(
                "SELECT table_name, table_type, data_source_format, tables.comment FROM INFORMATION_SCHEMA.Tables WHERE TABLE_SCHEMA = 'shop' ORDER BY 1"))
        .containsExactly("cheap|VIEW|NULL|NULL", "items|BASE TABLE|parquet|for sale");
    assertThat(
            client.rows(
                "SELECT view_definition FROM spark_catalog.information_schema.views WHERE table_name IN ('cheap', 'items')"))
        .containsExactly("SELECT id FROM shop.items WHERE price < 1");
    assertThat(
            client.rows(
                """
            SELECT column_name, ordinal_position, column_default, is_nullable, data_type,
              character_maximum_length, numeric_precision, numeric_scale, partition_index, c.comment
            FROM information_schema.columns c
            JOIN information_schema.tables t USING (table_schema, table_name)
            WHERE t.table_schema LIKE 'sho_' AND table_type <> 'VIEW' ORDER BY ordinal_position"""))
        .containsExactly(
            "id|1|7|YES|int|NULL|NULL|NULL|NULL|key",
            "price|2|NULL|YES|decimal(12,2)|NULL|12|2|NULL|NULL",
            "code|3|NULL|YES|varchar(5)|5|NULL|NULL|NULL|NULL",
            "tags|4|NULL|YES|array<string>|NULL|NULL|NULL|NULL|NULL",
            "day|5|NULL|YES|date|NULL|NULL|NULL|1|NULL");
    assertThat(client.rows("DESCRIBE information_schema.views"))
        .hasSize(4)
        .startsWith("table_catalog|string|NULL");
    assertThat(client.error("SELECT * FROM information_schema.nope").sqlState()).isEqualTo("42P01");
  }

  @Test
  void aViewOverInformationSchemaIsNeverStale() {
    client.run(
        "CREATE DATABASE later",
        "CREATE TEMP VIEW seen AS SELECT table_name FROM information_schema.tables WHERE table_schema = 'later'");
    assertThat(client.rows("SELECT * FROM seen")).isEmpty();
    client.run("CREATE TABLE later.t (x INT)");
    assertThat(client.rows("SELECT * FROM seen")).containsExactly("t");
  }

  @Test
  void showTablesHasHivesShapeOnRequest() {
    assertThat(client.rows("SHOW TABLES")).containsExactly("shop|cheap|false", "shop|items|false");
    assertThat(client.rows("DESCRIBE SELECT 1 AS a")).containsExactly("a|int|NULL");

    client.run("SET spark.pintail.hiveShowTables = true");
    Client.Answer tables = client.on("auto", "SHOW TABLES IN shop");
    assertThat(tables.columns()).extracting(Column::name).containsExactly("tab_name");
    assertThat(tables.rows()).containsExactly("cheap", "items");
    assertThat(client.rows("SHOW VIEWS")).containsExactly("cheap");
    assertThat(client.on("auto", "SHOW TABLE EXTENDED LIKE '*'").columns()).hasSize(4);
    assertThat(client.error("DESCRIBE SELECT 1 AS a")).hasMessageContaining("DESCRIBE QUERY");
    assertThat(client.rows("DESCRIBE QUERY SELECT 1 AS a")).containsExactly("a|int|NULL");
  }

  @Test
  void hivesShapeGivesANamedDatabaseNoTemporaryView() {
    client.run(
        "SET spark.pintail.hiveShowTables = true",
        "CREATE TEMP VIEW draft AS SELECT 1",
        "CREATE GLOBAL TEMP VIEW global_draft AS SELECT 1");
    assertThat(client.rows("SHOW TABLES IN shop")).containsExactly("cheap", "items");
    assertThat(client.rows("SHOW VIEWS IN shop")).containsExactly("cheap");
    assertThat(client.rows("SHOW TABLES IN global_temp LIKE '*draft'"))
        .containsExactly("global_draft");
    assertThat(client.rows("SHOW TABLES")).containsExactly("cheap", "items", "draft");
    client.run("DROP VIEW global_temp.global_draft");
  }

  @Test
  void theExtendedListingHasSparksRows() {
    client.run("CREATE TEMP VIEW draft AS SELECT 1 AS one");
    List<String> rows = client.rows("SHOW TABLE EXTENDED LIKE 'i*|draft'");
    assertThat(rows).hasSize(2);
    assertThat(rows.get(0))
        .startsWith("shop|items|false|Catalog: spark_catalog\nDatabase: shop\nTable: items\n")
        .contains("Type: MANAGED\n", " |-- price: decimal(12,2) (nullable = true)\n");
    assertThat(rows.get(1)).startsWith("|draft|true|Table: draft\n");
    assertThat(client.error("SHOW TABLE EXTENDED IN nowhere LIKE '*'").condition())
        .isEqualTo("SCHEMA_NOT_FOUND");
  }
}
