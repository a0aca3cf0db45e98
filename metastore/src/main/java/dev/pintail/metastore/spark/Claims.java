package dev.pintail.metastore.spark;

import java.net.URI;
import java.util.List;
import org.apache.hadoop.fs.Path;

/** What a catalog knows of the folders that an overwrite must spare. */
interface Claims {
  /** Whether this is, or contains, the warehouse, the metastore or a database's folder. */
  boolean holdsRoot(Path folder);

  /** Whether this is the folder of a table or partition. */
  boolean isTaken(Path folder);

  /** Whether no other table is known to have files in this folder. */
  boolean belongsOnlyTo(Name table, Path folder);

  /** For a Hive metastore, which cannot be asked who has a folder. */
  static Claims ofRoots(Folders folders, List<URI> roots) {
    return new Claims() {
      @Override
      public boolean holdsRoot(Path folder) {
        String key = folders.key(folder);
        return roots.stream().anyMatch(root -> folders.key(new Path(root)).startsWith(key));
      }

      @Override
      public boolean isTaken(Path folder) {
        return false;
      }

      @Override
      public boolean belongsOnlyTo(Name table, Path folder) {
        return !holdsRoot(folder);
      }
    };
  }
}
