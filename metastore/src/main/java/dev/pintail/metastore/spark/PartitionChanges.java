package dev.pintail.metastore.spark;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.analysis.NoSuchPartitionException;
import org.apache.spark.sql.catalyst.analysis.NoSuchPartitionsException;
import org.apache.spark.sql.catalyst.analysis.PartitionsAlreadyExistException;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.errors.QueryExecutionErrors;
import scala.Option;

/** Adds, alters, renames and drops partitions. Each call is one transaction. */
final class PartitionChanges {
  private final Folders folders;
  private final Ownership ownership;
  private final Changes changes;
  private final Tables tables;
  private final Partitions partitions;

  PartitionChanges(Context context, Tables tables, Partitions partitions) {
    this.folders = context.folders();
    this.ownership = context.ownership();
    this.changes = context.changes();
    this.tables = tables;
    this.partitions = partitions;
  }

  static Path defaultFolder(StoredTable table, String key) {
    return Folders.child(table.folder(), new PartitionKeys(table.definition()).name(key));
  }

  void create(Name name, List<CatalogTablePartition> additions, boolean ignoreIfExists) {
    changes.commit(
        () -> {
          StoredTable table = tables.get(name);
          PartitionKeys keys = new PartitionKeys(table.definition());
          Map<String, CatalogTablePartition> fresh = new LinkedHashMap<>();
          List<scala.collection.immutable.Map<String, String>> existing = new ArrayList<>();
          for (CatalogTablePartition partition : additions) {
            String key = keys.key(partition.spec());
            if (partitions.stored(table, key).isPresent()
                || fresh.putIfAbsent(key, partition) != null) {
              existing.add(partition.spec());
            }
          }
          if (!existing.isEmpty() && !ignoreIfExists) {
            throw Errors.raise(
                new PartitionsAlreadyExistException(
                    name.database(), name.name(), Scala.seq(existing)));
          }
          fresh.forEach((key, partition) -> add(table, key, partition));
          tables.raiseVersion(name);
        });
  }

  private void add(StoredTable table, String key, CatalogTablePartition partition) {
    Path folder =
        Scala.optional(partition.storage().locationUri())
            .map(Path::new)
            .orElseGet(() -> defaultFolder(table, key));
    Map<String, String> properties = Scala.copy(partition.parameters());
    if (!folders.create(folder) && !properties.containsKey(FileSizes.BYTES)) {
      FileSizes.measure(folders, folder, properties);
    }
    properties.putIfAbsent(HiveConventions.DDL_TIME, HiveConventions.now());
    CatalogStorageFormat format =
        partition.storage().serde().isDefined()
            ? partition.storage()
            : table.definition().storage();
    partitions.insert(table, with(partition, format, folder, properties));
  }

  void alter(Name name, List<CatalogTablePartition> replacements) {
    changes.commit(
        () -> {
          StoredTable table = tables.get(name);
          for (CatalogTablePartition partition : replacements) {
            CatalogTablePartition old = require(table, partition.spec());
            Path folder =
                new Path(Scala.optional(partition.storage().locationUri()).orElse(old.location()));
            Map<String, String> properties = Scala.copy(partition.parameters());
            FileSizes.measure(folders, folder, properties);
            properties.put(HiveConventions.DDL_TIME, HiveConventions.now());
            partitions.delete(table, old);
            partitions.insert(table, with(partition, partition.storage(), folder, properties));
          }
          tables.raiseVersion(name);
        });
  }

  /**
   * A managed table's partition takes its folder along, if that is in the table's and not shared.
   */
  void rename(
      Name name,
      List<scala.collection.immutable.Map<String, String>> from,
      List<scala.collection.immutable.Map<String, String>> to) {
    if (from.size() != to.size()) {
      throw new IllegalArgumentException("number of old and new partition specs differ");
    }
    changes.exclusively(
        () -> {
          StoredTable table = tables.get(name);
          PartitionKeys keys = new PartitionKeys(table.definition());
          List<CatalogTablePartition> old = from.stream().map(s -> require(table, s)).toList();
          List<CatalogTablePartition> renamed = new ArrayList<>();
          List<Changes.Move> moves = new ArrayList<>();
          for (int i = 0; i < old.size(); i++) {
            String key = keys.key(to.get(i));
            if (partitions.stored(table, key).isPresent()) {
              throw Errors.raise(
                  new PartitionsAlreadyExistException(name.database(), name.name(), to.get(i)));
            }
            Path folder = new Path(old.get(i).location());
            if (mayMove(table, folder)) {
              Path target = defaultFolder(table, key);
              if (folders.exists(target) || ownership.isClaimed(target)) {
                throw Errors.raise(
                    QueryExecutionErrors.renamePathAsExistsPathError(folder, target));
              }
              if (folders.exists(folder)) {
                moves.add(new Changes.Move(folder, target));
              }
              folder = target;
            }
            renamed.add(Partitions.relocated(old.get(i), keys.spec(key), folder));
          }
          changes.moveThenCommit(
              moves,
              () -> {
                old.forEach(partition -> partitions.delete(table, partition));
                renamed.forEach(partition -> partitions.insert(table, partition));
                tables.raiseVersion(name);
              });
          moves.forEach(m -> ownership.removeEmptyFolders(m.source().getParent(), table.folder()));
        });
  }

  private boolean mayMove(StoredTable table, Path folder) {
    return table.isManaged()
        && !Folders.stepsFrom(table.folder(), folder).orElse(List.of()).isEmpty()
        && ownership.belongsToOnePartition(table.id(), folder);
  }

  /** Each spec may be partial. */
  void drop(
      Name name,
      List<scala.collection.immutable.Map<String, String>> specs,
      boolean ignoreIfMissing,
      boolean purge,
      boolean keepFiles) {
    changes.exclusively(
        () -> {
          StoredTable table = tables.get(name);
          List<CatalogTablePartition> dropped = new ArrayList<>();
          for (scala.collection.immutable.Map<String, String> spec : specs) {
            if (!dropped.addAll(partitions.list(name, spec)) && !ignoreIfMissing) {
              throw Errors.raise(
                  new NoSuchPartitionsException(
                      name.database(), name.name(), Scala.seq(List.of(spec))));
            }
          }
          List<Path> emptied =
              keepFiles || !table.isManaged()
                  ? List.of()
                  : dropped.stream().map(p -> new Path(p.location())).distinct().toList();
          changes.commitThenDelete(
              purge,
              () -> {
                dropped.forEach(partition -> partitions.delete(table, partition));
                tables.raiseVersion(name);
                return emptied.stream()
                    .flatMap(folder -> ownership.removable(table.id(), folder).stream())
                    .toList();
              });
          emptied.stream()
              .filter(folder -> !folder.isRoot())
              .map(Path::getParent)
              .distinct()
              .forEach(parent -> ownership.removeEmptyFolders(parent, table.folder()));
        });
  }

  private CatalogTablePartition require(
      StoredTable table, scala.collection.immutable.Map<String, String> spec) {
    Name name = table.name();
    return partitions
        .stored(table, new PartitionKeys(table.definition()).key(spec))
        .orElseThrow(
            () -> Errors.raise(new NoSuchPartitionException(name.database(), name.name(), spec)));
  }

  private static CatalogTablePartition with(
      CatalogTablePartition partition,
      CatalogStorageFormat format,
      Path folder,
      Map<String, String> properties) {
    return new CatalogTablePartition(
        partition.spec(),
        TableDraft.relocated(format, Option.apply(folder.toUri())),
        Scala.map(properties),
        partition.createTime(),
        partition.lastAccessTime(),
        partition.stats());
  }
}
