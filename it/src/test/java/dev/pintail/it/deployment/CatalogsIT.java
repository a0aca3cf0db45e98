package dev.pintail.it.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.SharedServer;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Browsing further catalogs, with Spark's own catalog for JDBC databases. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CatalogsIT {
  @Test
  void declaredCatalogsAreListedBesideTheSessions() throws SQLException {
    try (Connection session = SharedServer.get().connect()) {
      DatabaseMetaData browser = session.getMetaData();
      assertThat(Jdbc.lines(browser.getCatalogs(), "TABLE_CAT")).isEmpty();
      Jdbc.run(
          session,
          "SET spark.sql.catalog.side="
              + "org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTableCatalog",
          "SET spark.sql.catalog.side.url=`jdbc:derby:memory:side;create=true`",
          "SET spark.sql.catalog.broken=no.such.Catalog",
          "CREATE TABLE side.APP.SIDE_TABLE (N INT, D DATE)");

      assertThat(Jdbc.lines(browser.getCatalogs(), "TABLE_CAT"))
          .containsExactly("broken", "side", "spark_catalog");
      assertThat(Jdbc.lines(browser.getSchemas(), "TABLE_CATALOG", "TABLE_SCHEM"))
          .contains("side\tAPP", "spark_catalog\tdefault");
      assertThat(Jdbc.lines(browser.getSchemas("", null), "TABLE_CATALOG"))
          .containsOnly("spark_catalog");
      assertThat(
              Jdbc.lines(browser.getTables(null, "APP", "side%", null), "TABLE_CAT", "TABLE_NAME"))
          .containsExactly("side\tSIDE_TABLE");
      assertThat(
              Jdbc.lines(
                  browser.getColumns("side", "APP", "%", null),
                  "TABLE_CAT",
                  "COLUMN_NAME",
                  "TYPE_NAME"))
          .containsExactly("side\tN\tINT", "side\tD\tDATE");
      assertThatThrownBy(() -> browser.getSchemas("broken", null))
          .hasMessageContaining("no.such.Catalog");
    }
  }
}
