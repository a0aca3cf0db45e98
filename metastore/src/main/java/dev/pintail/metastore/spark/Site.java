package dev.pintail.metastore.spark;

import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.internal.SessionState$;

/** What commits act on. */
record Site(Folders folders, Entries entries, Ownership ownership) {
  /** A session or a table may bring its own credentials for a remote file system. */
  Site reaching(Path folder, scala.collection.Map<String, String> options) {
    if (folders.isLocal(folder)) {
      return this;
    }
    Configuration conf = SessionState$.MODULE$.newHadoopConf(folders.conf(), SQLConf.get());
    Scala.copy(options).entrySet().stream()
        .filter(option -> option.getValue() != null)
        .forEach(option -> conf.set(option.getKey(), option.getValue()));
    Folders remote = new Folders(conf);
    return new Site(remote, entries, ownership.through(remote));
  }

  Site reaching(Path folder) {
    return reaching(folder, Scala.map(Map.of()));
  }

  Site reaching(CatalogTable table) {
    return reaching(new Path(table.location()), table.storage().properties());
  }

  ExternalCatalog catalog() {
    return entries.catalog();
  }
}
