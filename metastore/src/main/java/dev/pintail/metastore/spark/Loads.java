package dev.pintail.metastore.spark;

import dev.pintail.metastore.store.Keys;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogUtils;
import scala.Option;

/** Publishes the files of LOAD DATA and of inserts into Hive-format tables, all or nothing. */
final class Loads {
  /** Stands for the table itself where a partition's key is expected. */
  private static final String WHOLE_TABLE = "";

  /**
   * How to load.
   *
   * @param keepSource copy the files rather than move them
   * @param inheritFormat give an existing partition the table's current format
   */
  record Mode(boolean overwrite, boolean keepSource, boolean inheritFormat) {}

  private final Context context;
  private final Folders folders;
  private final Tables tables;
  private final Partitions partitions;

  Loads(Context context, Tables tables, Partitions partitions) {
    this.context = context;
    this.folders = context.folders();
    this.tables = tables;
    this.partitions = partitions;
  }

  void loadTable(Name name, Path source, Mode mode) {
    load(tables.get(name), Map.of(WHOLE_TABLE, source), mode);
  }

  void loadPartition(Name name, Path source, scala.collection.Map<String, String> spec, Mode mode) {
    StoredTable table = tables.get(name);
    load(table, Map.of(new PartitionKeys(table.definition()).key(spec), source), mode);
  }

  /** The source has a level of {@code column=value} folders for each of the last columns. */
  void loadDynamicPartitions(
      Name name, Path source, scala.collection.Map<String, String> spec, int levels, Mode mode) {
    StoredTable table = tables.get(name);
    PartitionKeys keys = new PartitionKeys(table.definition());
    List<String> columns = keys.columns();
    List<String> fixed = Keys.parts(keys.key(spec)).subList(0, columns.size() - levels);
    Map<String, Path> sources = Map.of(Keys.of(fixed), source);
    for (String column : columns.subList(fixed.size(), columns.size())) {
      Map<String, Path> deeper = new TreeMap<>();
      sources.forEach(
          (prefix, folder) ->
              valueFolders(folder, column)
                  .forEach((value, path) -> deeper.put(prefix + Keys.of(List.of(value)), path)));
      sources = deeper;
    }
    load(table, sources, mode);
  }

  private Map<String, Path> valueFolders(Path parent, String column) {
    Map<String, Path> found = new HashMap<>();
    for (FileStatus entry : folders.list(parent)) {
      Path path = entry.getPath();
      String[] parts = path.getName().split("=", 2);
      if (parts.length == 2
          && ExternalCatalogUtils.unescapePathName(parts[0]).equalsIgnoreCase(column)) {
        found.put(ExternalCatalogUtils.unescapePathName(parts[1]), path);
      } else if (!Folders.isHidden(path)) {
        throw Errors.refused("Cannot load " + path, "expected a folder named " + column + "=...");
      }
    }
    return found;
  }

  private void load(StoredTable table, Map<String, Path> sources, Mode mode) {
    Map<String, Path> targets = context.store().read(() -> targets(table, sources.keySet()));
    List<Delivery> deliveries = new ArrayList<>();
    try {
      // Copying may be slow, so it is done before other changes are locked out.
      targets.forEach(
          (key, target) -> {
            Delivery delivery = new Delivery(folders, target, mode.overwrite());
            deliveries.add(delivery);
            delivery.collect(Objects.requireNonNull(sources.get(key)), mode.keepSource());
          });
    } catch (Throwable e) {
      deliveries.forEach(delivery -> folders.delete(delivery.scratch(), true));
      throw e;
    }
    List<Path> scratch = deliveries.stream().map(Delivery::scratch).toList();
    context
        .changes()
        .moveThenCommit(
            () -> {
              StoredTable current = tables.get(table.name());
              if (current.id() != table.id()
                  || !targets(current, targets.keySet()).equals(targets)) {
                throw Errors.refused("Cannot load into " + table.name(), "it was moved meanwhile");
              }
              return deliveries.stream()
                  .flatMap(d -> d.plan(context.ownership()).stream())
                  .toList();
            },
            scratch,
            () -> record(tables.get(table.name()), targets, mode));
  }

  private Map<String, Path> targets(StoredTable table, Set<String> keys) {
    Map<String, Path> targets = new TreeMap<>();
    for (String key : keys) {
      targets.put(
          key,
          key.equals(WHOLE_TABLE)
              ? table.folder()
              : partitions
                  .stored(table, key)
                  .map(partition -> new Path(partition.location()))
                  .orElseGet(() -> PartitionChanges.defaultFolder(table, key)));
    }
    return targets;
  }

  private void record(StoredTable table, Map<String, Path> targets, Mode mode) {
    if (targets.containsKey(WHOLE_TABLE)) {
      TableDraft loaded = table.draft();
      HiveConventions.complete(loaded);
      FileSizes.forgetCounts(loaded.hiddenProperties);
      FileSizes.measure(folders, table.folder(), loaded.hiddenProperties);
      tables.replace(table, loaded.build());
    } else {
      targets.forEach((key, folder) -> recordPartition(table, key, folder, mode));
      tables.raiseVersion(table.name());
    }
  }

  private void recordPartition(StoredTable table, String key, Path folder, Mode mode) {
    Optional<CatalogTablePartition> old = partitions.stored(table, key);
    Map<String, String> properties =
        old.map(partition -> Scala.copy(partition.parameters())).orElseGet(HashMap::new);
    FileSizes.forgetCounts(properties);
    FileSizes.measure(folders, folder, properties);
    properties.put(HiveConventions.DDL_TIME, HiveConventions.now());
    CatalogStorageFormat format =
        old.isEmpty() || mode.inheritFormat() ? table.definition().storage() : old.get().storage();
    old.ifPresent(partition -> partitions.delete(table, partition));
    partitions.insert(
        table,
        new CatalogTablePartition(
            new PartitionKeys(table.definition()).spec(key),
            TableDraft.relocated(format, Option.apply(folder.toUri())),
            Scala.map(properties),
            old.map(CatalogTablePartition::createTime).orElseGet(System::currentTimeMillis),
            old.map(CatalogTablePartition::lastAccessTime).orElse(-1L),
            Option.empty()));
  }
}
