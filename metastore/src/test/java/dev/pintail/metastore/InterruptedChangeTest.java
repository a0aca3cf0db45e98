package dev.pintail.metastore;

import static dev.pintail.metastore.Fixtures.DB;
import static dev.pintail.metastore.Fixtures.column;
import static dev.pintail.metastore.Fixtures.database;
import static dev.pintail.metastore.Fixtures.list;
import static dev.pintail.metastore.Fixtures.managed;
import static dev.pintail.metastore.Fixtures.map;
import static dev.pintail.metastore.Fixtures.partition;
import static dev.pintail.metastore.Fixtures.seq;
import static dev.pintail.metastore.Fixtures.tree;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.metastore.spark.Commit;
import dev.pintail.metastore.spark.Delivery;
import dev.pintail.metastore.spark.JournaledCatalog;
import dev.pintail.metastore.spark.Target;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTableType;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import scala.Option;

/** Stops a change at each of its file operations, by an error or by the loss of the metastore. */
class InterruptedChangeTest extends SiteTest {
  private static final class Stop extends Error {
    private static final long serialVersionUID = 1;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void renameTable(boolean crash) throws IOException {
    stopAtEveryStep(crash, c -> c.renameTable(DB, "t", "u"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void renamePartition(boolean crash) throws IOException {
    stopAtEveryStep(
        crash, c -> c.renamePartitions(DB, "t", seq(map("p", "a")), seq(map("p", "z"))));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void overwritePartitions(boolean crash) throws IOException {
    stopAtEveryStep(crash, InterruptedChangeTest::overwrite);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void replaceTable(boolean crash) throws IOException {
    stopAtEveryStep(crash, InterruptedChangeTest::replace);
  }

  @Test
  void aCommitThatLacksOnlyItsOutcomeIsUndoneInTheCatalogToo() throws IOException {
    for (Consumer<ExternalCatalog> change :
        List.<Consumer<ExternalCatalog>>of(
            InterruptedChangeTest::overwrite, InterruptedChangeTest::replace)) {
      String before = prepare();
      QuickFileSystem.atEachStep =
          () -> {
            if (cutOutcomeShort()) {
              throw new Stop();
            }
          };
      assertThatThrownBy(() -> change.accept(site.catalog)).isInstanceOf(Stop.class);
      QuickFileSystem.atEachStep = () -> {};
      site.reopen();
      assertThat(state()).isEqualTo(before);
    }
  }

  private static boolean cutOutcomeShort() {
    try (Stream<Path> files = Files.list(site.root.resolve("metastore_db/journal"))) {
      Path journal = files.findFirst().orElseThrow();
      String text = Files.readString(journal);
      int outcome = text.indexOf("committed");
      if (outcome >= 0) {
        Files.writeString(journal, text.substring(0, outcome));
      }
      return outcome >= 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void overwrite(ExternalCatalog catalog) {
    String source = site.warehouse.resolve("incoming").toString();
    catalog.loadDynamicPartitions(DB, "t", source, map("p", ""), true, 1);
  }

  private static void replace(ExternalCatalog catalog) {
    CatalogTable old = catalog.getTable(DB, "t");
    CatalogTable table =
        Fixtures.table(
            DB,
            "t",
            CatalogTableType.MANAGED(),
            site.warehouse.resolve("t"),
            column("q", DataTypes.StringType));
    try (Commit commit = ((JournaledCatalog) catalog).commits().begin()) {
      Delivery delivery =
          new Delivery(commit, Target.of(table, map()), Delivery.Replacing.MATCHING);
      delivery.add(
          List.of("z"),
          new org.apache.hadoop.fs.Path(Fixtures.uri(site.warehouse.resolve("incoming/p=b/data"))));
      delivery.planNewTable(old);
      commit.apply();
    }
  }

  @Test
  void dropTable() throws IOException {
    stopAtEveryStep(true, c -> c.dropTable(DB, "t", false, false));
  }

  private static void stopAtEveryStep(boolean crash, Consumer<ExternalCatalog> change)
      throws IOException {
    String before = prepare();
    AtomicInteger steps = new AtomicInteger();
    QuickFileSystem.atEachStep = steps::incrementAndGet;
    change.accept(site.catalog);
    String after = state();
    assertThat(after).isNotEqualTo(before);
    assertThat(steps).hasPositiveValue();

    for (int step = 1; step <= steps.get(); step++) {
      prepare();
      AtomicInteger remaining = new AtomicInteger(step);
      QuickFileSystem.atEachStep =
          () -> {
            int left = remaining.decrementAndGet();
            if (crash && left == 0) {
              site.close();
            }
            // A dead process undoes nothing.
            if (left == 0 || (crash && left < 0)) {
              throw new Stop();
            }
          };
      assertThatThrownBy(() -> change.accept(site.catalog))
          .isInstanceOfAny(Stop.class, MetastoreException.class);
      QuickFileSystem.atEachStep = () -> {};
      if (!crash) {
        site.catalog.createDatabase(database(DB, site.warehouse), true);
        assertThat(state().replaceAll(".*/[.]pintail-.*\n", "")).isIn(before, after);
      }
      site.reopen();
      assertThat(state()).as("stopped at step %d", step).isIn(before, after);
    }
  }

  private static String prepare() throws IOException {
    site.clear();
    create(managed("t", column("p", DataTypes.StringType)), partition(null, "p", "a"));
    write("t/p=a/data");
    Fixtures.write(site.warehouse.resolve("incoming/p=a/data"), "new");
    Fixtures.write(site.warehouse.resolve("incoming/p=b/data"), "newer");
    return state();
  }

  private static String state() throws IOException {
    List<String> state = new ArrayList<>(tree(site.warehouse));
    for (String table : list(site.catalog.listTables(DB))) {
      state.add(table + " at " + site.catalog.getTable(DB, table).location());
      list(site.catalog.listPartitions(DB, table, Option.empty()))
          .forEach(partition -> state.add(partition.spec() + " at " + partition.location()));
    }
    return String.join("\n", state);
  }
}
