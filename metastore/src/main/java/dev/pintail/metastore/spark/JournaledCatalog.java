package dev.pintail.metastore.spark;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTableType;
import org.apache.spark.sql.catalyst.catalog.DropTableEvent;
import org.apache.spark.sql.catalyst.catalog.DropTablePreEvent;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogWithListener;
import org.apache.spark.sql.catalyst.catalog.RenameTableEvent;
import org.apache.spark.sql.catalyst.catalog.RenameTablePreEvent;
import org.jspecify.annotations.Nullable;
import scala.collection.immutable.Map;
import scala.collection.immutable.Seq;

/** Either catalog, with a journal under the changes that move a table's files. */
public class JournaledCatalog extends ExternalCatalogWithListener {
  private final Commits commits;
  private final Loads loads = new Loads(this);
  private final boolean hive;

  /** Hides the moment between dropping a table's entry and creating its successor's. */
  private final ReadWriteLock swaps = new ReentrantReadWriteLock();

  JournaledCatalog(
      ExternalCatalog catalog, Folders folders, Claims claims, java.nio.file.Path journal) {
    super(catalog);
    this.hive = !(catalog instanceof StoredCatalog);
    this.commits = new Commits(this, folders, claims, journal);
  }

  public Commits commits() {
    return commits;
  }

  /** Whether other programs can change it. */
  public boolean isHive() {
    return hive;
  }

  Optional<CatalogTable> find(Name name) {
    return databaseExists(name.database()) && tableExists(name.database(), name.name())
        ? Optional.of(getTable(name.database(), name.name()))
        : Optional.empty();
  }

  /** Drops a table's entry and keeps its files. */
  void forget(CatalogTable table) {
    TableDraft external = new TableDraft(table);
    if (external.is(CatalogTableType.MANAGED())) {
      external.type = CatalogTableType.EXTERNAL();
      alterTable(external.build());
    }
    super.dropTable(table.database(), table.identifier().table(), true, false);
  }

  void unobserved(Runnable swap) {
    holding(
        swaps.writeLock(),
        () -> {
          swap.run();
          return swap;
        });
  }

  private static <T> T holding(Lock lock, Supplier<T> work) {
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public boolean tableExists(String db, String table) {
    return holding(swaps.readLock(), () -> super.tableExists(db, table));
  }

  @Override
  public CatalogTable getTable(String db, String table) {
    return holding(swaps.readLock(), () -> super.getTable(db, table));
  }

  @Override
  public Seq<CatalogTable> getTablesByName(String db, Seq<String> tables) {
    return holding(swaps.readLock(), () -> super.getTablesByName(db, tables));
  }

  @Override
  public Seq<String> listTables(String db) {
    return holding(swaps.readLock(), () -> super.listTables(db));
  }

  @Override
  public Seq<String> listTables(String db, String pattern) {
    return holding(swaps.readLock(), () -> super.listTables(db, pattern));
  }

  @Override
  public void renameTable(String db, String oldName, String newName) {
    Name name = new Name(db, oldName);
    Path folder = folderThatHiveMoves(name);
    Path newFolder =
        folder == null
            ? null
            : new Path(new Path(getDatabase(db).locationUri()), Name.fold(newName));
    if (folder == null || newFolder == null) {
      super.renameTable(db, oldName, newName);
      return;
    }
    postToAll(new RenameTablePreEvent(db, oldName, newName));
    run(new HiveSteps.Rename(name, newName, folder, newFolder), folder);
    postToAll(new RenameTableEvent(db, oldName, newName));
  }

  @Override
  public void dropTable(String db, String table, boolean ignoreIfNotExists, boolean purge) {
    Name name = new Name(db, table);
    Path folder = folderThatHiveMoves(name);
    if (folder == null) {
      super.dropTable(db, table, ignoreIfNotExists, purge);
      return;
    }
    postToAll(new DropTablePreEvent(db, table));
    run(new HiveSteps.Drop(name, folder, purge), folder);
    postToAll(new DropTableEvent(db, table));
  }

  /** Pintail's own catalog records its moves and deletions in its database. */
  private @Nullable Path folderThatHiveMoves(Name name) {
    if (!hive) {
      return null;
    }
    try {
      return find(name)
          .filter(table -> table.tableType().equals(CatalogTableType.MANAGED()))
          .map(table -> new Path(table.location()))
          .orElse(null);
    } catch (Exception unreadable) {
      // Hive can still drop a table that Spark cannot read.
      return null;
    }
  }

  private void run(Step step, Path folder) {
    try (Commit commit = commits.begin()) {
      commit.concern(folder);
      commit.then(step);
      commit.apply();
    }
  }

  @Override
  public void loadTable(String db, String table, String path, boolean overwrite, boolean local) {
    Target target = Target.of(getTable(db, table), Scala.map(java.util.Map.of()));
    loads.load(target, new Path(path), overwrite, local, true);
  }

  @Override
  public void loadPartition(
      String db,
      String table,
      String path,
      Map<String, String> spec,
      boolean overwrite,
      boolean inheritTableSpecs,
      boolean local) {
    Target target = Target.of(getTable(db, table), spec);
    if (target.fixed().size() != target.columns().size()) {
      throw Errors.refused(
          "Invalid partition " + Scala.copy(spec),
          table + " is partitioned by " + target.columns());
    }
    loads.load(target, new Path(path), overwrite, local, inheritTableSpecs);
  }

  @Override
  public void loadDynamicPartitions(
      String db,
      String table,
      String path,
      Map<String, String> spec,
      boolean overwrite,
      int levels) {
    Target all = Target.of(getTable(db, table), spec);
    List<String> fixed = all.fixed().subList(0, all.columns().size() - levels);
    loads.loadPartitions(
        new Target(all.folder(), all.table(), all.columns(), fixed, true),
        new Path(path),
        overwrite);
  }
}
