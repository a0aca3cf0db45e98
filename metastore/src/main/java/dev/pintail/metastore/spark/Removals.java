package dev.pintail.metastore.spark;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.analysis.NoSuchPartitionsException;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.errors.QueryCompilationErrors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Option;

/** Drops tables, partitions and databases, and then the files that were theirs alone. */
final class Removals {
  private static final Logger LOG = LoggerFactory.getLogger(Removals.class);

  private final Site site;
  private final Commits commits;

  Removals(Site site, Commits commits) {
    this.site = site;
    this.commits = commits;
  }

  void dropTable(CatalogTable table, boolean purge) {
    if (!isReachable(new Path(table.location()), table.storage().properties())) {
      site.entries().dropTable(Name.of(table));
      return;
    }
    try (Commit commit = commits.beginAround(table)) {
      foldersOf(table).forEach(folder -> commit.discard(Name.of(table), Map.of(), folder, purge));
      commit.apply(() -> site.entries().dropTable(Name.of(table)));
    }
  }

  /** An entry can be dropped though its store is gone, or this server has no client for it. */
  private boolean isReachable(Path folder, scala.collection.Map<String, String> options) {
    try {
      var unused = site.reaching(folder, options).folders().exists(folder);
      return true;
    } catch (Exception e) {
      commits.settle(commits.folderKey(folder));
      LOG.warn("Leaving the files in {} behind, which is out of reach", folder, e);
      return false;
    }
  }

  private List<Path> foldersOf(CatalogTable table) {
    List<Path> folders = new ArrayList<>(List.of(new Path(table.location())));
    folders.addAll(site.entries().foldersOutside(table));
    return folders;
  }

  /** Each spec may be partial. */
  void dropPartitions(
      CatalogTable table,
      List<scala.collection.immutable.Map<String, String>> specs,
      boolean ignoreIfMissing,
      boolean purge) {
    Name name = Name.of(table);
    Path top = new Path(table.location());
    Set<CatalogTablePartition> dropped = new LinkedHashSet<>();
    try (Commit commit = commits.begin(table)) {
      for (scala.collection.immutable.Map<String, String> spec : specs) {
        var found = site.catalog().listPartitions(name.database(), name.name(), Option.apply(spec));
        if (found.isEmpty() && !ignoreIfMissing) {
          throw Errors.raise(
              new NoSuchPartitionsException(
                  name.database(), name.name(), Scala.seq(List.of(spec))));
        }
        dropped.addAll(Scala.list(found));
      }
      commit.concern(table);
      dropped.forEach(
          p -> commit.discard(name, Scala.copy(p.spec()), new Path(p.location()), purge));
      commit.then(new CatalogSteps.SetPartitions(name, List.copyOf(dropped), List.of()));
      commit.apply();
    }
    Ownership ownership = site.reaching(table).ownership();
    dropped.stream()
        .map(partition -> new Path(partition.location()).getParent())
        .filter(Objects::nonNull)
        .distinct()
        .forEach(parent -> ownership.removeEmptyFolders(parent, top));
  }

  /** The database's own folder goes only if nothing else is left in it. */
  void dropDatabase(String database, boolean cascade) {
    ExternalCatalog catalog = site.catalog();
    Path folder = new Path(catalog.getDatabase(database).locationUri());
    if (Name.fold(database).equals(Databases.DEFAULT)) {
      throw Errors.raise(
          QueryCompilationErrors.cannotDropDefaultDatabaseError(Scala.seq(List.of(database))));
    }
    List<String> tables = Scala.list(catalog.listTables(database));
    if (!cascade && !(tables.isEmpty() && catalog.listFunctions(database, "*").isEmpty())) {
      throw Errors.raise(QueryCompilationErrors.cannotDropNonemptyDatabaseError(database));
    }
    var noOptions = Scala.<String>map(Map.of());
    if (!isReachable(folder, noOptions)) {
      site.entries().dropDatabase(database, cascade);
      return;
    }
    try (Commit commit = commits.begin(folder, noOptions)) {
      // Beginning may have undone a write, and brought a table back.
      Scala.list(catalog.listTables(database)).forEach(t -> discard(commit, new Name(database, t)));
      commit.apply(() -> site.entries().dropDatabase(database, cascade));
    }
    if (!folder.isRoot()) {
      site.reaching(folder).ownership().removeEmptyFolders(folder, folder.getParent());
    }
  }

  /** Decided now, while the database's external tables still protect their files. */
  private void discard(Commit commit, Name name) {
    ownerOfFiles(name).stream()
        .flatMap(table -> foldersOf(table).stream())
        .flatMap(folder -> commit.site().ownership().removableWith(name, folder).stream())
        .forEach(path -> commit.discard(name, Map.of(), path, false));
  }

  private Optional<CatalogTable> ownerOfFiles(Name name) {
    try {
      return Optional.of(site.entries().get(name))
          .filter(table -> table.storage().locationUri().isDefined())
          .filter(site.entries()::ownsFiles);
    } catch (Exception unreadable) {
      // Hive can still drop the entry of a table that Spark cannot read.
      return Optional.empty();
    }
  }
}
