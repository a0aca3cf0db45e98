package dev.pintail.metastore.spark;

import static dev.pintail.metastore.store.FolderClaims.NO_TABLE;

import dev.pintail.metastore.store.FolderClaims;
import dev.pintail.metastore.store.Keys;
import java.net.URI;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides which files a table may delete or move, given who else keeps files there. */
final class Ownership {
  private static final Logger LOG = LoggerFactory.getLogger(Ownership.class);

  private final FolderClaims claims;
  private final Folders folders;
  private final List<String> rootKeys;

  /** The roots, like the folders of databases, belong to no table. */
  Ownership(FolderClaims claims, Folders folders, List<URI> roots) {
    this.claims = claims;
    this.folders = folders;
    this.rootKeys = roots.stream().map(root -> folders.key(new Path(root))).toList();
  }

  /** Whether this is, or contains, the warehouse, the metastore or a database's folder. */
  boolean holdsRoot(Path folder) {
    return holdsRoot(folders.key(folder));
  }

  /** Whether this is the folder of a table or partition. */
  boolean isTaken(Path folder) {
    return claims.tableAt(folders.key(folder), NO_TABLE);
  }

  /** Whether anything in the catalog has this folder or one inside it. */
  boolean isClaimed(Path folder) {
    String key = folders.key(folder);
    return holdsRoot(key) || claims.tableWithin(key, NO_TABLE);
  }

  /** Whether no other table has files in this folder. */
  boolean belongsOnlyTo(long table, Path folder) {
    String key = folders.key(folder);
    return !holdsRoot(key) && !claims.tableWithin(key, table) && !insideAnotherTable(key, table);
  }

  /** Whether no other table, and no second partition of this one, has files in this folder. */
  boolean belongsToOnePartition(long table, Path folder) {
    return belongsOnlyTo(table, folder) && !claims.severalPartitionsWithin(folders.key(folder));
  }

  /** What may be deleted of the folder of a table or partition whose row is already gone. */
  List<Path> removable(long table, Path folder) {
    String key = folders.key(folder);
    List<Path> removable =
        holdsRoot(key) || insideAnotherTable(key, table) ? List.of() : unclaimed(folder);
    if (!removable.equals(List.of(folder))) {
      LOG.warn("Keeping files in {}, which another table or a database uses", folder);
    }
    return removable;
  }

  /** The path, or else the parts of it that no table or partition has. */
  private List<Path> unclaimed(Path path) {
    String key = folders.key(path);
    if (!claims.tableWithin(key, NO_TABLE)) {
      return List.of(path);
    }
    if (claims.tableAt(key, NO_TABLE)) {
      return List.of();
    }
    return folders.list(path).stream()
        .flatMap(
            entry ->
                (entry.isDirectory() ? unclaimed(entry.getPath()) : List.of(entry.getPath()))
                    .stream())
        .toList();
  }

  /** Removes the empty folders from {@code folder} up to, but not including, {@code top}. */
  void removeEmptyFolders(Path folder, Path top) {
    try {
      Path at = folder;
      while (!Folders.stepsFrom(top, at).orElse(List.of()).isEmpty()
          && !isClaimed(at)
          && folders.deleteIfEmpty(at)) {
        at = at.getParent();
      }
    } catch (Exception e) {
      LOG.warn("Leaving the empty folder {}", folder, e);
    }
  }

  private boolean holdsRoot(String key) {
    return rootKeys.stream().anyMatch(root -> root.startsWith(key)) || claims.databaseWithin(key);
  }

  /** A table laid over a whole database's folder does not own the tables in it. */
  private boolean insideAnotherTable(String key, long table) {
    List<String> parts = Keys.parts(key);
    for (int length = parts.size() - 1; length > 0; length--) {
      String above = Keys.of(parts.subList(0, length));
      if (holdsRoot(above)) {
        return false;
      }
      if (claims.tableAt(above, table)) {
        return true;
      }
    }
    return false;
  }
}
