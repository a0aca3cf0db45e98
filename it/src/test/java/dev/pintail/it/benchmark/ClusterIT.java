package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.service.Watch;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** A server whose master is a standalone cluster. */
@EnabledIfSystemProperty(named = "long", matches = "true")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ClusterIT {
  private static final StandaloneCluster CLUSTER = new StandaloneCluster();

  private static ServerProcess server;
  private static QuerySuite tpch;

  @BeforeAll
  static void start() throws IOException, SQLException {
    server =
        ServerProcess.builder()
            .args("--master", CLUSTER.start(), "--executor-memory", "800m")
            .env("SPARK_LOCAL_IP", "127.0.0.1")
            .conf("spark.driver.host", "127.0.0.1")
            .conf("spark.executor.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
            .conf("spark.sql.shuffle.partitions", "2")
            .start();
    try (WorkFolder work = new WorkFolder(Project.scratchFolder("tpch"))) {
      tpch = Tpch.suite(work, new BigDecimal("0.02"), Tpch.QUERY_NAMES);
    }
    try (Connection session = server.connect()) {
      for (Table table : tpch.tables()) {
        Sql.execute(session, table.sparkDeclaration());
      }
    }
  }

  @AfterAll
  static void stop() {
    try (CLUSTER) {
      if (server != null) {
        server.close();
      }
    }
  }

  @Test
  void tpchHasTheSameAnswersOnTheClusterAndNatively() throws SQLException {
    try (Connection small = server.connect();
        Connection large = server.connect()) {
      Sql.execute(large, "SET spark.pintail.native.largestInput=1k");
      for (Query query : tpch.queries()) {
        assertThat(PintailTarget.explainFallback(small, query)).as(query.name()).isEmpty();
        assertThat(PintailTarget.explainFallback(large, query).orElseThrow())
            .contains("the cluster runs it");
        Answer expected = Answer.fetch(small, query.sql());
        assertThat(expected.rows()).isNotEmpty();
        assertThat(AnswerComparison.difference(query, expected, Answer.fetch(large, query.sql())))
            .as(query.name())
            .isEmpty();
      }
      assertThat(Answer.fetch(large, "SELECT l_comment FROM lineitem").rows())
          .hasSize(Integer.parseInt(value(small, "SELECT count(*) FROM lineitem")));
    }
  }

  @Test
  void onlyThePartitionsThatAreReadCount() throws SQLException {
    try (Connection session = server.connect()) {
      Sql.execute(
          session,
          "CREATE TABLE parts USING parquet PARTITIONED BY (p) AS SELECT uuid() u, int(id > 0) p FROM range(20000)");
      Sql.execute(session, "SET spark.pintail.native.largestInput=100k");

      assertThat(value(session, "EXPLAIN ENGINE SELECT max(u) FROM parts WHERE p = 0"))
          .isEqualTo("native");
      assertThat(value(session, "EXPLAIN ENGINE SELECT max(u) FROM parts WHERE p = 1"))
          .isEqualTo("spark");
    }
  }

  @Test
  void executorsRunAHiveUdfFromAnAddedJar() throws Exception {
    Path folder = Project.scratchFolder("udf");
    Path source =
        Files.writeString(
            folder.resolve("Pid.java"),
            "public class Pid extends org.apache.hadoop.hive.ql.exec.UDF {"
                + " public long evaluate(long n) { return ProcessHandle.current().pid(); } }");
    String libraries = Project.home().resolve("server/target/pintail-server.jar").toString();
    tool("javac", "-proc:none", "-nowarn", "-cp", libraries, source.toString());
    tool("jar", "-cf", folder.resolve("pid.jar").toString(), "-C", folder.toString(), "Pid.class");
    try (Connection session = server.connect()) {
      Sql.execute(
          session,
          "CREATE TEMPORARY FUNCTION pid AS 'Pid' USING JAR '" + folder.resolve("pid.jar") + "'");
      Sql.execute(session, "SET spark.pintail.native.largestInput=0");

      assertThat(value(session, "SELECT count_if(pid(id) <> " + server.pid() + ") FROM range(9)"))
          .isEqualTo("9");
    }
  }

  @Test
  void writesAreAtomic() throws Exception {
    try (Connection session = server.connect()) {
      Sql.execute(session, "SET spark.pintail.engine=spark");
      Sql.execute(session, "CREATE TABLE kept USING parquet AS SELECT id FROM range(10)");
      assertThatThrownBy(
              () ->
                  Sql.execute(
                      session, "INSERT OVERWRITE kept SELECT 10 DIV (id - 5) FROM range(10)"))
          .hasMessageContaining("DIVIDE_BY_ZERO");
      assertThat(value(session, "SELECT sum(id) FROM kept")).isEqualTo("45");

      List<CompletableFuture<String>> inserts =
          Stream.generate(() -> inBackground("INSERT INTO kept SELECT 100 FROM range(10)"))
              .limit(4)
              .toList();
      inserts.forEach(CompletableFuture::join);
      assertThat(value(session, "SELECT sum(id) FROM kept")).isEqualTo("4045");
    }
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aQueryAndAWriteOutliveAWorker() throws Exception {
    String slow =
        "SELECT id FROM range(0, 40, 1, 8) WHERE reflect('java.lang.Thread', 'sleep', 150L + id) IS NOT NULL";
    try (Connection session = server.connect()) {
      Sql.execute(session, "CREATE TABLE survivor USING parquet AS SELECT -1L AS id");
      Watch watch = new Watch(server);
      CompletableFuture<String> query = inBackground("SELECT sum(id) FROM (" + slow + ")");
      CompletableFuture<String> write = inBackground("INSERT OVERWRITE survivor " + slow);
      watch.await("pintail_spark_tasks", count -> count == 2);
      Thread.sleep(2000);
      CLUSTER.killAWorker();

      assertThat(query.get()).isEqualTo("780");
      write.get();
      assertThat(value(session, "SELECT count(*) || ' ' || sum(id) FROM survivor"))
          .isEqualTo("40 780");
      assertThat(server.log()).contains("Lost task");
    }
  }

  private static CompletableFuture<String> inBackground(String sql) {
    return CompletableFuture.supplyAsync(
        () -> {
          try (Connection session = server.connect()) {
            Sql.execute(session, "SET spark.pintail.engine=spark");
            return value(session, sql);
          } catch (SQLException e) {
            throw new IllegalStateException(e);
          }
        },
        task -> new Thread(task).start());
  }

  private static String value(Connection session, String sql) throws SQLException {
    try (Statement statement = session.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }

  private static void tool(String name, String... args) {
    assertThat(
            java.util.spi.ToolProvider.findFirst(name)
                .orElseThrow()
                .run(System.out, System.err, args))
        .isZero();
  }
}
