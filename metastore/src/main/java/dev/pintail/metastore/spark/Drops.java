package dev.pintail.metastore.spark;

import dev.pintail.metastore.store.TableRows;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogDatabase;
import org.apache.spark.sql.catalyst.catalog.CatalogTableType;
import org.apache.spark.sql.errors.QueryCompilationErrors;

/** Drops tables and databases, and then the files that were theirs alone. */
final class Drops {
  private final Context context;
  private final Databases databases;
  private final Tables tables;
  private final Partitions partitions;
  private final Functions functions;

  Drops(
      Context context,
      Databases databases,
      Tables tables,
      Partitions partitions,
      Functions functions) {
    this.context = context;
    this.databases = databases;
    this.tables = tables;
    this.partitions = partitions;
    this.functions = functions;
  }

  void dropTable(Name name, boolean ignoreIfMissing, boolean purge) {
    Changes changes = context.changes();
    changes.exclusively(
        () -> {
          databases.get(name.database());
          if (!ignoreIfMissing || tables.find(name).isPresent()) {
            changes.commitThenDelete(purge, () -> deleteRows(tables.get(name)));
          }
        });
  }

  /** The database's own folder goes only if nothing else is left in it. */
  void dropDatabase(String name, boolean ignoreIfMissing, boolean cascade) {
    Changes changes = context.changes();
    changes.exclusively(
        () -> {
          if (ignoreIfMissing && databases.find(name).isEmpty()) {
            return;
          }
          CatalogDatabase database = databases.get(name);
          if (database.name().equals(Databases.DEFAULT)) {
            throw Errors.raise(
                QueryCompilationErrors.cannotDropDefaultDatabaseError(Scala.seq(List.of(name))));
          }
          if (!cascade && !(tables.list(name).isEmpty() && functions.names(name).isEmpty())) {
            throw Errors.raise(QueryCompilationErrors.cannotDropNonemptyDatabaseError(name));
          }
          changes.commitThenDelete(false, () -> deleteRows(database.name()));
          Path folder = new Path(database.locationUri());
          if (!folder.isRoot()) {
            context.ownership().removeEmptyFolders(folder, folder.getParent());
          }
        });
  }

  private List<Path> deleteRows(String database) {
    List<Path> files = new ArrayList<>();
    // External tables go last, so that their files are still protected from the others.
    List<TableRows.Listed> listed = new ArrayList<>(tables.list(database));
    listed.sort(
        Comparator.comparing(table -> table.kind().equals(CatalogTableType.EXTERNAL().name())));
    for (TableRows.Listed table : listed) {
      files.addAll(deleteRows(tables.get(new Name(database, table.name()))));
    }
    functions.names(database).forEach(name -> functions.deleteRow(new Name(database, name)));
    databases.deleteRow(database);
    return files;
  }

  /** Returns the files to delete. */
  private List<Path> deleteRows(StoredTable table) {
    List<Path> folders = new ArrayList<>();
    if (table.isManaged()) {
      folders.add(table.folder());
      folders.addAll(partitions.foldersOutside(table));
    }
    partitions.deleteAll(table);
    tables.delete(table.name());
    return folders.stream()
        .flatMap(folder -> context.ownership().removable(table.id(), folder).stream())
        .toList();
  }
}
