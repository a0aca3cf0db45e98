package dev.pintail.metastore.spark;

import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import java.util.Collection;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogWithListener;
import java.util.List;
import scala.Option;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;

/**
 * A catalog's entries. No change that is made here moves or deletes a file, whatever the catalog
 * would do by itself.
 */
abstract class Entries {
  private final ExternalCatalogWithListener catalog;

  /** Hides the moments in which a change of several calls is half made. */
  private final ReadWriteLock swaps = new ReentrantReadWriteLock();

  Entries(ExternalCatalog catalog) {
    this.catalog = new ExternalCatalogWithListener(catalog);
  }

  /** For reading, and for the changes that never touch files. */
  final ExternalCatalogWithListener catalog() {
    return catalog;
  }

  abstract Claims claims();

  /** Whether a table's files go where it goes. */
  abstract boolean ownsFiles(CatalogTable table);

  /** The folders of the partitions that lie outside their table's. */
  abstract List<Path> foldersOutside(CatalogTable table);

  abstract void createTable(CatalogTable table, boolean ignoreIfExists);

  /** Keeps those that exist. */
  abstract void createPartitions(Name table, List<CatalogTablePartition> partitions);

  abstract void dropTable(Name table);

  abstract void dropDatabase(String database, boolean cascade);

  /**
   * Gives a table the name and folder of {@code wanted}, which is otherwise the same table. The
   * partitions inside {@code formerFolder} follow. Repeating it finishes an interrupted call.
   */
  abstract void relocate(Name table, CatalogTable wanted, Path formerFolder);

  final void dropPartitions(
      Name table, Collection<scala.collection.immutable.Map<String, String>> specs) {
    catalog.dropPartitions(table.database(), table.name(), Scala.seq(specs), true, false, true);
  }

  final boolean exists(Name name) {
    return catalog.databaseExists(name.database())
        && catalog.tableExists(name.database(), name.name());
  }

  final Optional<CatalogTable> find(Name name) {
    return exists(name) ? Optional.of(get(name)) : Optional.empty();
  }

  final CatalogTable get(Name name) {
    return catalog.getTable(name.database(), name.name());
  }

  final List<CatalogTablePartition> partitions(Name table) {
    return Scala.list(catalog.listPartitions(table.database(), table.name(), Option.empty()));
  }

  final void unobserved(Runnable swap) {
    swaps.writeLock().lock();
    try {
      swap.run();
    } finally {
      swaps.writeLock().unlock();
    }
  }

  final <T> T betweenSwaps(Supplier<T> reader) {
    swaps.readLock().lock();
    try {
      return reader.get();
    } finally {
      swaps.readLock().unlock();
    }
  }
}
