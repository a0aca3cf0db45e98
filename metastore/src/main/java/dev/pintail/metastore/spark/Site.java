package dev.pintail.metastore.spark;

import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;

/** What commits act on. */
record Site(Folders folders, Entries entries, Ownership ownership) {
  /** With a session's or a table's own settings for file systems. */
  Site with(Configuration conf) {
    return new Site(new Folders(conf), entries, ownership);
  }

  ExternalCatalog catalog() {
    return entries.catalog();
  }
}
