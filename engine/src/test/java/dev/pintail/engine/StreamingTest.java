package dev.pintail.engine;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(40)
class StreamingTest {
  private static final String ENDLESS = "range(1000000000000000)";

  private final Client client = new Client();
  private final CompletableFuture<Result> ready = new CompletableFuture<>();

  @AfterEach
  void disconnect() {
    client.close();
  }

  private Future<?> start(Statement statement) {
    FutureTask<Void> task = new FutureTask<>(() -> statement.run(ready::complete), null);
    new Thread(task).start();
    return task;
  }

  private static void assertCancelled(Future<?> running) {
    assertThatThrownBy(() -> running.get(30, SECONDS))
        .cause()
        .hasMessageStartingWith("[PINTAIL_CANCELLED]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void aLargeResultComesInOrderAndRewinds(String engine) throws Exception {
    client.run("SET spark.pintail.engine = " + engine);
    try (Statement statement =
        client.statement(
            "SELECT id, repeat('x', 100) FROM range(0, 300000, 1, 5) ORDER BY id DESC")) {
      Future<?> running = start(statement);
      Result result = ready.get();
      long row = 0;
      for (ColumnBatch batch = result.read(0, 7001);
          batch.rowCount() > 0;
          batch = result.read(row, 7001)) {
        for (int i = 0; i < batch.rowCount(); i++, row++) {
          assertThat((long) batch.vectors().get(0).get(i)).isEqualTo(299_999 - row);
        }
      }
      running.get();
      assertThat(row).isEqualTo(300_000);
      assertThat(Client.text(result.read(0, 1))).containsExactly("299999|" + "x".repeat(100));
      assertThat(statement.progress()).isEqualTo(new Statement.Progress(engine, 1));
    }
  }

  /** The rows stop coming early, so that the close finds the engine busy and not handing over. */
  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void rowsAreReadWhileProducedAndClosingStopsTheWork(String engine) throws Exception {
    client.run("SET spark.pintail.engine = " + engine);
    Statement statement =
        client.statement(
            "SELECT id FROM " + ENDLESS + " WHERE id < 2000000 OR CAST(id AS DOUBLE) < 0");
    Future<?> running = start(statement);
    assertThat(Client.text(ready.get().read(0, 2))).containsExactly("0", "1");
    assertThat(ready.get().read(1_500_000, 1).rowCount()).isOne();
    statement.close();
    assertCancelled(running);
    assertThatThrownBy(() -> ready.get().read(0, 1)).isInstanceOf(PintailException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "spark"})
  void aCancelAtAnyMomentStopsTheWork(String engine) throws Exception {
    client.run("SET spark.pintail.engine = " + engine);
    for (int delayMillis : new int[] {0, 1, 3, 8, 20, 50, 400}) {
      try (Statement statement = client.statement("SELECT max(id % 1000003) FROM " + ENDLESS)) {
        Future<?> running = start(statement);
        Thread.sleep(delayMillis);
        statement.cancel();
        assertCancelled(running);
      }
    }
    // Only free cores can answer this.
    assertThat(client.rows("SELECT count(*) FROM range(0, 10, 1, 2)")).containsExactly("10");
  }

  @Test
  void aLateFailureIsNeverAShortAnswer() throws Exception {
    client.run("SET spark.pintail.engine = spark");
    try (Statement statement =
        client.statement("SELECT 1 DIV (2000000 - id) FROM range(0, 3000000, 1, 1)")) {
      Future<?> running = start(statement);
      assertThatThrownBy(() -> ready.get().read(2_500_000, 1))
          .hasMessageStartingWith("[DIVIDE_BY_ZERO]");
      assertThatThrownBy(running::get).cause().hasMessageStartingWith("[DIVIDE_BY_ZERO]");
    }
  }

  @Test
  void aPlanThatMayFailReleasesNoRowSoThatSparkCanTakeOver() {
    client.run("SET spark.sql.ansi.enabled = false");
    Client.Answer answer = client.on("auto", "SELECT id + 9223372036854000000 FROM range(780000)");
    assertThat(answer.log().get(1)).contains("Running on Spark", "DuckDB failed");
    assertThat(answer.rows()).hasSize(780_000).last().isEqualTo("-9223372036854771617");
  }
}
