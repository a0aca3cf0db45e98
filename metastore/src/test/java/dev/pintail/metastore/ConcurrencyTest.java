package dev.pintail.metastore;

import static dev.pintail.metastore.Fixtures.DB;
import static dev.pintail.metastore.Fixtures.column;
import static dev.pintail.metastore.Fixtures.list;
import static dev.pintail.metastore.Fixtures.managed;
import static dev.pintail.metastore.Fixtures.partition;
import static dev.pintail.metastore.Fixtures.seq;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import scala.Option;

@Timeout(120)
class ConcurrencyTest extends SiteTest {
  private static final int THREADS = 8;

  private static <T> List<T> onEachThread(Function<Integer, T> work) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREADS);
    try {
      List<T> results = new ArrayList<>();
      for (Future<T> result :
          pool.invokeAll(
              IntStream.range(0, THREADS)
                  .<Callable<T>>mapToObj(i -> () -> work.apply(i))
                  .toList())) {
        results.add(result.get());
      }
      return results;
    } finally {
      pool.shutdown();
    }
  }

  @Test
  void exactlyOneCreatorWins() throws Exception {
    List<String> outcomes =
        onEachThread(
            thread -> {
              try {
                create(managed("t"));
                return "created";
              } catch (Exception e) {
                return e.getClass().getSimpleName();
              }
            });
    assertThat(outcomes)
        .containsOnly("created", "TableAlreadyExistsException")
        .containsOnlyOnce("created");
  }

  @Test
  void everyoneReadsTheirOwnWritesAndOnlyWholeChanges() throws Exception {
    create(managed("t", column("p", DataTypes.StringType)));
    onEachThread(
        thread -> {
          for (int i = 0; i < 15; i++) {
            String value = thread + "-" + i;
            site.catalog.createPartitions(
                DB,
                "t",
                seq(partition(null, "p", value), partition(null, "p", value + "b")),
                false);
            assertThat(list(site.catalog.listPartitionNames(DB, "t", Option.empty())))
                .contains("p=" + value)
                .matches(names -> names.size() % 2 == 0);
          }
          return thread;
        });
    assertThat(site.catalog.listPartitions(DB, "t", Option.empty()).size()).isEqualTo(THREADS * 30);
  }

  @Test
  void interruptsNeitherBreakAChangeNorGetLost() throws Exception {
    Thread.currentThread().interrupt();
    create(managed("t"));
    site.catalog.renameTable(DB, "t", "u");
    assertThat(Thread.interrupted()).isTrue();

    var renames =
        new java.util.concurrent.FutureTask<>(
            () -> {
              for (int i = 0; i < 10; i++) {
                site.catalog.renameTable(DB, "u", "t");
                site.catalog.renameTable(DB, "t", "u");
              }
              return list(site.catalog.listTables(DB));
            });
    Thread renamer = new Thread(renames);
    renamer.start();
    while (!renames.isDone()) {
      renamer.interrupt();
      renamer.join(1);
    }
    assertThat(renames.get()).containsExactly("u");
  }
}
