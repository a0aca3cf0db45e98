package dev.pintail.engine.spark.write;

import dev.pintail.engine.PintailException;
import dev.pintail.engine.spark.support.Scala;
import dev.pintail.engine.spark.tables.Definitions;
import dev.pintail.engine.spark.tables.Mode;
import dev.pintail.engine.spark.tables.SharedTables;
import dev.pintail.metastore.spark.Commit;
import dev.pintail.metastore.spark.DataFile;
import dev.pintail.metastore.spark.Delivery;
import dev.pintail.metastore.spark.Delivery.Replacing;
import dev.pintail.metastore.spark.Target;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.catalyst.plans.logical.Repartition;
import org.apache.spark.sql.classic.Dataset;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/** Merges the small files of one folder of a table, in one commit. */
final class Compaction {
  private static final long FILE_BYTES = 128L << 20;

  record Outcome(int removed, int added) {
    static final Outcome NONE = new Outcome(0, 0);
  }

  private final WriteContext context;
  private final CatalogTable table;
  private final List<CatalogTablePartition> partition;
  private final Path folder;
  private final Rewriting rewriting;

  Compaction(
      WriteContext context,
      CatalogTable table,
      @Nullable CatalogTablePartition partition,
      Rewriting rewriting) {
    this.context = context;
    this.table = table;
    this.partition = partition == null ? List.of() : List.of(partition);
    this.folder = new Path(partition == null ? table.location() : partition.location());
    this.rewriting = rewriting;
  }

  static PintailException lossy(Path folder, String why) {
    return new PintailException(
        Optimize.REFUSED,
        "0A000",
        "The files in " + folder + " were left as they are, since " + why + ".");
  }

  Outcome run() {
    SharedTables tables = context.tables();
    Set<String> keys = tables.keysOf(table);
    tables.hold(Mode.READ, keys);
    Definitions.requireSameColumns(context.spark(), table);
    List<DataFile> files = rewriting.choose(filesIn(folder));
    if (files.isEmpty()) {
      tables.doneReading();
      return Outcome.NONE;
    } else if (rewriting.readsOnlyChosen()) {
      tables.doneListing();
    } else if (tables.commits().hasDataInSubfolders(folder)) {
      throw lossy(folder, "its subfolders hold data too, which a SerDe may read with them");
    }
    Content content = rewriting.read(folder, files);
    Target target = new Target(folder, null, List.of(), List.of(), false);
    try (Commit commit = context.begin(folder, content.options())) {
      Delivery delivery = new Delivery(commit, target, Replacing.NOTHING);
      int tasks = (int) (files.stream().mapToLong(DataFile::bytes).sum() / FILE_BYTES) + 1;
      long rows =
          new Stager(context, content, target, false).stage(delivery, any -> gather(any, tasks));
      if (!rewriting.readsOnlyChosen() && !Set.copyOf(filesIn(folder)).equals(Set.copyOf(files))) {
        throw Definitions.conflict("Another program changed the files in " + folder);
      } else if (!rewriting.isExact()) {
        requireSameRows(content, rows, delivery.files());
      }
      return tables.change(
          context.spark(), Mode.REMOVE, keys, () -> publish(commit, delivery, files));
    }
  }

  private List<DataFile> filesIn(Path parent) {
    return context.tables().commits().dataFilesIn(parent);
  }

  private static Content gather(Content content, int tasks) {
    return content.withQuery(
        content.buckets().isDefined()
            ? FewFiles.byBucket(content)
            : new Repartition(tasks, false, content.query()));
  }

  private void requireSameRows(Content before, long rows, List<Path> staged) {
    if (rows == 0) {
      return;
    }
    Path staging = staged.get(0).getParent();
    if (!digest(before).equals(digest(rewriting.read(staging, filesIn(staging))))) {
      throw lossy(folder, "some of their values would not read back the same");
    }
  }

  private Row digest(Content content) {
    Dataset<Row> rows = Dataset.ofRows(context.spark(), content.query());
    String[] names =
        IntStream.range(0, rows.columns().length).mapToObj(i -> "c" + i).toArray(String[]::new);
    Column[] parts =
        Arrays.stream(names)
            .map(functions::col)
            .flatMap(column -> Stream.of(column.isNull(), column.cast("string")))
            .toArray(Column[]::new);
    return rows.toDF(names)
        .agg(functions.count("*"), functions.sum(functions.xxhash64(parts).cast("decimal(28)")))
        .head();
  }

  private Outcome publish(Commit commit, Delivery delivery, List<DataFile> read) {
    if (!Set.copyOf(filesIn(folder)).containsAll(read)) {
      return Outcome.NONE;
    }
    Definitions.requireSameColumns(context.spark(), table);
    List<CatalogTablePartition> current = currentPartition();
    if (current.size() != partition.size()) {
      return Outcome.NONE;
    }
    commit.remove(folder, read.stream().map(DataFile::path).toList());
    delivery.plan(false);
    commit.measure(table, current);
    commit.apply();
    return new Outcome(read.size(), delivery.files().size());
  }

  /** Nothing if the partition was dropped, moved or given another format meanwhile. */
  private List<CatalogTablePartition> currentPartition() {
    ExternalCatalog catalog = context.catalog().externalCatalog();
    String name = table.identifier().table();
    return partition.stream()
        .flatMap(
            planned ->
                Scala.optional(catalog.getPartitionOption(table.database(), name, planned.spec()))
                    .filter(now -> now.storage().equals(planned.storage()))
                    .stream())
        .toList();
  }
}
