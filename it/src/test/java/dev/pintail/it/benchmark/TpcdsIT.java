package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * TPC-DS queries, chosen by {@code -Dtpcds.seed}, run natively on a little data, and some of them
 * give the answer that Spark gives. The benchmark runs and compares them all.
 */
class TpcdsIT {
  private static final double SCALE = 0.01;
  private static final int RUN = 25;
  private static final int COMPARED = 2;

  /** They are large at any scale. */
  private static final Set<String> LEFT_EMPTY =
      Set.of("customer_demographics", "inventory", "time_dim");

  private static Connection session;

  @BeforeAll
  static void declareTables() throws IOException, SQLException {
    Path folder = Project.scratchFolder("tpcds");
    TpcdsData.generate(folder, SCALE, table -> !LEFT_EMPTY.contains(table));
    session = SharedServer.get().connect();
    Sql.execute(session, "CREATE DATABASE tpcds");
    Sql.execute(session, "USE tpcds");
    for (Table table : TpcdsData.tablesIn(folder)) {
      Sql.execute(session, table.sparkDeclaration());
    }
    // So little data leaves some divisors zero.
    Sql.execute(session, "SET spark.sql.ansi.enabled=false");
    Sql.execute(session, "SET spark.sql.shuffle.partitions=1");
    Sql.execute(session, "SET spark.sql.adaptive.enabled=false");
    Sql.execute(session, "SET spark.sql.codegen.wholeStage=false");
  }

  @AfterAll
  static void dropTables() throws SQLException {
    Sql.execute(session, "DROP DATABASE tpcds CASCADE");
    session.close();
  }

  @Test
  @Timeout(value = 5, unit = TimeUnit.MINUTES)
  void runNativelyWithSparksAnswers() throws IOException, SQLException {
    List<Query> queries = new ArrayList<>(Tpcds.queries(Tpcds.QUERY_NAMES));
    assertThat(queries).hasSize(103);
    Collections.shuffle(queries, new Random(Long.getLong("tpcds.seed", 1)));
    Map<Query, Answer> answers = new LinkedHashMap<>();
    Sql.execute(session, "SET spark.pintail.engine=native");
    for (Query query : queries.subList(0, RUN)) {
      Answer answer = Answer.fetch(session, query.sql());
      if (answer.rows().size() > 1 && answers.size() < COMPARED) {
        answers.put(query, answer);
      }
    }
    assertThat(answers).hasSize(COMPARED);
    Sql.execute(session, "SET spark.pintail.engine=spark");
    for (Map.Entry<Query, Answer> answer : answers.entrySet()) {
      Query query = answer.getKey();
      assertThat(
              AnswerComparison.difference(
                  query, Answer.fetch(session, query.sql()), answer.getValue()))
          .as(query.name())
          .isEmpty();
    }
  }
}
