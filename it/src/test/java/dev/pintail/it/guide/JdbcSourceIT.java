package dev.pintail.it.guide;

import static dev.pintail.it.guide.Answers.rows;
import static dev.pintail.it.guide.Answers.run;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.SharedServer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.h2.tools.Server;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Reads and writes an H2 server, with a driver that the session adds. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class JdbcSourceIT {
  private static Server h2;
  private static Connection database;
  private static Connection pintail;

  @BeforeAll
  static void start() throws Exception {
    System.setProperty("h2.bindAddress", "127.0.0.1");
    database = DriverManager.getConnection("jdbc:h2:mem:shop", "ann", "sesame");
    h2 = Server.createTcpServer("-tcpPort", "0").start();
    run(
        database,
        "CREATE TABLE items AS SELECT x AS id, 'item ' || x AS name FROM system_range(1, 100)");
    pintail = SharedServer.get().connect();
    Path driver = Path.of(Server.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    run(pintail, "ADD JAR '" + driver + "'", "CREATE DATABASE guide_jdbc", "USE guide_jdbc");
  }

  @AfterAll
  static void stop() throws SQLException {
    try {
      run(pintail, "DROP DATABASE guide_jdbc CASCADE");
      pintail.close();
    } finally {
      h2.stop();
      database.close();
    }
  }

  @Test
  void boundsSplitTheRowsAndFilterNone() throws SQLException {
    run(
        pintail,
        "CREATE TEMPORARY VIEW split "
            + source(
                "dbtable 'items', partitionColumn 'ID', lowerBound 20, upperBound 80, numPartitions 3, fetchsize 7"));
    assertThat(
            rows(
                pintail,
                "SELECT min(id), max(id) FROM (SELECT id, spark_partition_id() AS part FROM split) GROUP BY part ORDER BY 1"))
        .containsExactly("1|39", "40|59", "60|100");
  }

  @Test
  void aTableMayBeASubquery() throws SQLException {
    run(pintail, "CREATE TABLE few " + source("dbtable '(SELECT name FROM items WHERE id < 3) t'"));
    assertThat(rows(pintail, "SELECT * FROM few ORDER BY name"))
        .containsExactly("item 1", "item 2");
    assertThat(rows(pintail, "SHOW CREATE TABLE few").get(0)).doesNotContain("sesame");
  }

  @Test
  void createsAppendsAndOverwrites() throws SQLException {
    run(
        pintail,
        "CREATE TABLE written "
            + source(
                "dbtable 'written', createTableColumnTypes 'NAME VARCHAR(64)', createTableOptions 'AS SELECT -1, CURRENT_USER', batchsize 2, isolationLevel 'READ_COMMITTED', numPartitions 1")
            + " AS SELECT id AS ID, concat('n', id) AS NAME FROM range(3)",
        "INSERT INTO written VALUES (9, 'Zoë')");
    assertThat(rows(database, "SELECT * FROM written ORDER BY id"))
        .containsExactly("-1|ANN", "0|n0", "1|n1", "2|n2", "9|Zoë");

    run(pintail, "INSERT OVERWRITE written VALUES (5, 'only')");
    // An overwrite creates the table anew, with the same options.
    assertThat(rows(database, "SELECT * FROM written ORDER BY id"))
        .containsExactly("-1|ANN", "5|only");
    assertThat(
            rows(
                database,
                "SELECT character_maximum_length FROM information_schema.columns WHERE table_name = 'WRITTEN' AND column_name = 'NAME'"))
        .containsExactly("64");
  }

  private static String source(String options) {
    return "USING jdbc OPTIONS (url 'jdbc:h2:tcp://127.0.0.1:%d/mem:shop', driver 'org.h2.Driver', user 'ann', password 'sesame', %s)"
        .formatted(h2.getPort(), options);
  }
}
