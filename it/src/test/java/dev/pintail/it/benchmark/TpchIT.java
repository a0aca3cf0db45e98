package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every TPC-H query runs natively, and gives the answer that Spark gives in the same server. */
class TpchIT {
  /** At 0.01, q17 finds no rows. */
  private static final BigDecimal SCALE = new BigDecimal("0.02");

  private static QuerySuite suite;
  private static Connection onSpark;
  private static Connection onNative;

  @BeforeAll
  static void declareTables() throws IOException, SQLException {
    try (WorkFolder work = new WorkFolder(Project.scratchFolder("tpch"))) {
      suite = Tpch.suite(work, SCALE, Tpch.QUERY_NAMES);
    }
    onSpark = SharedServer.get().connect();
    Sql.execute(onSpark, "CREATE DATABASE tpch");
    Sql.execute(onSpark, "USE tpch");
    for (Table table : suite.tables()) {
      Sql.execute(onSpark, table.sparkDeclaration());
    }
    Sql.execute(onSpark, "SET spark.pintail.engine=spark");
    // With so few rows, Spark's time goes into scheduling and compiling.
    Sql.execute(onSpark, "SET spark.sql.shuffle.partitions=1");
    Sql.execute(onSpark, "SET spark.sql.adaptive.enabled=false");
    Sql.execute(onSpark, "SET spark.sql.codegen.wholeStage=false");

    onNative = SharedServer.get().connect();
    Sql.execute(onNative, "USE tpch");
    Sql.execute(onNative, "SET spark.pintail.engine=native");
  }

  @AfterAll
  static void dropTables() throws SQLException {
    Sql.execute(onSpark, "DROP DATABASE tpch CASCADE");
    onSpark.close();
    onNative.close();
  }

  static Stream<Named<Query>> queries() {
    return suite.queries().stream().map(query -> Named.of(query.name(), query));
  }

  @ParameterizedTest
  @MethodSource("queries")
  void nativeAnswerIsSparks(Query query) throws SQLException {
    assertThat(PintailTarget.explainFallback(onNative, query)).as(query.name()).isEmpty();
    Answer expected = Answer.fetch(onSpark, query.sql());
    Answer actual = Answer.fetch(onNative, query.sql());

    assertThat(expected.rows().stream().flatMap(List::stream))
        .as("%s finds something to compare", query.name())
        .isNotEmpty()
        .doesNotContainNull();
    assertThat(AnswerComparison.difference(query, expected, actual)).as(query.name()).isEmpty();
  }

  @Test
  void aQueryThatRunsOnSparkIsNoticed() throws SQLException {
    assertThat(PintailTarget.explainFallback(onSpark, suite.queries().get(0)))
        .hasValueSatisfying(reason -> assertThat(reason).contains("says spark"));
  }
}
