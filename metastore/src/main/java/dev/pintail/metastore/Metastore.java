package dev.pintail.metastore;

import dev.pintail.metastore.spark.HiveCatalogs;
import dev.pintail.metastore.spark.StoredCatalog;
import dev.pintail.metastore.store.Derby;
import dev.pintail.metastore.store.FolderLock;
import dev.pintail.metastore.store.Store;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogWithListener;
import org.jspecify.annotations.Nullable;

/** The catalog of one server: Pintail's own, or an existing Hive metastore. Thread-safe. */
public final class Metastore implements AutoCloseable {
  private static final String SERVICE_URIS = "hive.metastore.uris";
  private static final String DATABASE_URL = "javax.jdo.option.ConnectionURL";
  private static final String DEFAULT_DATABASE_URL =
      "jdbc:derby:;databaseName=metastore_db;create=true";

  private final Path folder;
  private final Map<String, String> hiveSettings;
  private final @Nullable FolderLock lock;
  private final @Nullable Store store;
  private volatile @Nullable StoredCatalog stored;
  private @Nullable ExternalCatalogWithListener catalog;
  private boolean closed;

  private Metastore(
      Path folder,
      Map<String, String> hiveSettings,
      @Nullable FolderLock lock,
      @Nullable Store store) {
    this.folder = folder;
    this.hiveSettings = Map.copyOf(hiveSettings);
    this.lock = lock;
    this.store = store;
  }

  /** Opens the metastore with no Hive settings. */
  public static Metastore open(Path folder) {
    return open(folder, Map.of());
  }

  /**
   * Opens, creates or migrates the metastore in a {@code metastore_db} folder. Needs no Spark. The
   * folder is left untouched if it is in Hive's format or the settings name another metastore.
   *
   * @throws MetastoreException if it is in use, unreadable, or written by a newer version
   */
  public static Metastore open(Path folder, Map<String, String> hiveSettings) {
    Path absolute = folder.toAbsolutePath().normalize();
    if (namesHiveMetastore(hiveSettings::get)) {
      return new Metastore(absolute, hiveSettings, null, null);
    }
    if (Files.exists(absolute.resolve("service.properties"))) {
      return new Metastore(absolute, hiveSettings, FolderLock.checkHiveFolder(absolute), null);
    }
    if (Files.exists(absolute.resolve("seg0"))) {
      throw new MetastoreException(
          absolute
              + " looks like a Hive metastore without its service.properties."
              + " Restore that file, or move the folder away.");
    }
    FolderLock lock = FolderLock.acquire(absolute);
    try {
      return new Metastore(absolute, hiveSettings, lock, Store.open(absolute));
    } catch (RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /**
   * The catalog for {@code SharedState.externalCatalog()}; the same one on every call. Finishes
   * what a crash interrupted, and creates the {@code default} database if it is missing.
   */
  public synchronized ExternalCatalogWithListener catalog(
      SparkConf conf, Configuration hadoopConf, URI warehouse) {
    if (catalog != null) {
      return catalog;
    }
    Map<String, String> settings = new HashMap<>(hiveSettings);
    if (lock == null) {
      catalog = HiveCatalogs.connect(conf, hadoopConf, settings, warehouse);
    } else if (namesHiveMetastore(hadoopConf::get)) {
      settings.keySet().removeIf(key -> key.equals(SERVICE_URIS) || key.equals(DATABASE_URL));
      catalog = HiveCatalogs.connect(conf, hadoopConf, settings, warehouse);
    } else if (store == null) {
      settings.put(DATABASE_URL, Derby.url(folder));
      catalog = HiveCatalogs.connect(conf, hadoopConf, settings, warehouse);
    } else {
      StoredCatalog own = new StoredCatalog(store, hadoopConf, warehouse, folder.toUri());
      catalog = HiveCatalogs.disguise(own, conf, hadoopConf);
      stored = own;
    }
    return catalog;
  }

  /**
   * A number that every catalog change to the table or its partitions raises, and that a later
   * table of the same name never repeats. Empty for a missing table, with a Hive metastore, and
   * before {@link #catalog} is called.
   */
  public OptionalLong tableVersion(String database, String table) {
    StoredCatalog own = stored;
    return own == null ? OptionalLong.empty() : own.tableVersion(database, table);
  }

  @Override
  public synchronized void close() {
    if (closed || lock == null) {
      return;
    }
    closed = true;
    try {
      if (store != null) {
        store.close();
      } else if (catalog != null) {
        Derby.shutDown(folder);
      }
    } finally {
      lock.close();
    }
  }

  private static boolean namesHiveMetastore(Function<String, @Nullable String> settings) {
    String uris = settings.apply(SERVICE_URIS);
    String url = settings.apply(DATABASE_URL);
    return (uris != null && !uris.isBlank())
        || (url != null && !url.isBlank() && !url.strip().equals(DEFAULT_DATABASE_URL));
  }
}
