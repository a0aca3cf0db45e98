package dev.pintail.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * What Spark ODBC drivers and Tableau are reported to ask. They are closed source and are not run:
 * Hive JDBC makes the calls, at the same protocol version.
 */
@ClientTest
class OdbcSequenceIT {
  @ParameterizedTest
  @EnumSource(names = {"BINARY", "NO_SASL", "HTTP"})
  void recognisesTheServerAndBrowses(Route route) throws SQLException {
    try (Connection connection = HiveDriver.V4_0_1.connect(route.url("default"))) {
      DatabaseMetaData info = connection.getMetaData();
      assertThat(info.getDatabaseProductName()).isEqualTo("Spark SQL");
      assertThat(info.getDatabaseProductVersion()).matches("4\\.\\d+\\.\\d+");
      assertThat(Rows.query(connection, "SELECT version()").lines().get(0))
          .startsWith(info.getDatabaseProductVersion() + " ");
      assertThat(info.getSQLKeywords().split(",", -1)).contains("TABLESAMPLE");
      assertThat(Rows.query(connection, "SET -v").lines("key", "value"))
          .contains("spark.sql.hive.version|2.3.10");
      assertThat(Rows.query(connection, "SET spark.sql.hive.version").lines())
          .containsExactly("spark.sql.hive.version|2.3.10");

      assertThat(Rows.query(connection, "SHOW SCHEMAS").lines()).contains("default", "shop");
      assertThat(Rows.query(connection, "SHOW TABLES IN `shop`").lines("tableName"))
          .containsExactly("every_type", "large_orders", "orders");
      assertThat(Rows.query(connection, "SHOW VIEWS IN `shop`").lines())
          .containsExactly("shop|large_orders|false");

      List<String> columns =
          Rows.of(info.getColumns(null, "shop", "every\\_type", "%")).lines("COLUMN_NAME");
      assertThat(columns).hasSameSizeAs(Shop.COLUMNS);
      for (String noRows : List.of("WHERE 1=0", "LIMIT 0")) {
        assertThat(Rows.query(connection, "SELECT * FROM `shop`.`every_type` " + noRows))
            .isEqualTo(new Rows(columns, List.of()));
      }
    }
  }
}
