package dev.pintail.metastore.spark;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.hadoop.conf.Configuration;
import java.util.function.Consumer;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.fs.Path;
import java.util.function.Supplier;

/** Begins the commits of one catalog, and says whether a table's files are fit for use. */
public final class Commits {
  /** A look at a remote store takes a round trip, so a query reuses a recent one. */
  private static final Duration REMOTE_LOOK_LASTS = Duration.ofSeconds(2);

  /** Lets the engine lock a table while LOAD DATA publishes its files. */
  public interface LoadGuard {
    void around(CatalogTable table, boolean overwrite, Runnable publish);
  }

  private final Site site;
  private final Folders folders;
  private final Journal journal;
  private final Recovery recovery;
  private final Cache<Path, Boolean> lookedAt =
      CacheBuilder.newBuilder().expireAfterWrite(REMOTE_LOOK_LASTS).build();
  private volatile LoadGuard loadGuard = (table, overwrite, publish) -> publish.run();

  Commits(Site site, Journal journal, Recovery recovery) {
    this.site = site;
    this.folders = site.folders();
    this.journal = journal;
    this.recovery = recovery;
  }

  /** A write into a folder, which need not exist yet. */
  public Commit begin(Path folder) {
    return begin(folder, folders.conf());
  }

  /** {@code conf} holds the session's and the table's settings for file systems. */
  public Commit begin(Path folder, Configuration conf) {
    Site session = site.with(conf);
    Path qualified = session.folders().qualified(folder);
    recovery.settle(session, qualified);
    return new Commit(session, journal, recovery, qualified, false);
  }

  /** A change that moves or deletes the folder itself. */
  Commit beginAround(Path folder) {
    Path qualified = folders.qualified(folder);
    recovery.settle(site, qualified);
    return new Commit(site, journal, recovery, qualified, true);
  }

  /** The same for every spelling of a folder, and a prefix of the keys of those inside it. */
  public String folderKey(Path folder) {
    return folders.key(folder);
  }

  /** Leaves out hidden files, and those in folders inside it. */
  public List<DataFile> dataFilesIn(Path folder) {
    return folders.list(folder).stream()
        .filter(entry -> entry.isFile() && !Folders.isHidden(entry.getPath()))
        .map(DataFile::of)
        .toList();
  }

  public boolean hasDataInSubfolders(Path folder) {
    return folders.dataFilesUnder(folder).size() > dataFilesIn(folder).size();
  }

  public void guardLoads(LoadGuard guard) {
    loadGuard = guard;
  }

  LoadGuard loadGuard() {
    return loadGuard;
  }

  /** The listener hears the keys of the folders in which an unfinished write was undone. */
  public void onUndo(Consumer<List<String>> listener) {
    recovery.onUndo(listener);
  }

  /** Undoes a known half-made write to this folder, or refuses its use until that is possible. */
  public void settle(String folderKey) {
    recovery.settle(folderKey);
  }

  /** The same for other servers' writes. {@code conf} is asked for remote folders only. */
  public void settleOthers(Path folder, Supplier<Configuration> conf) {
    if (journal.isShared() && lookedAt.getIfPresent(folder) == null) {
      recovery.settle(siteFor(folder, conf), folder);
      if (!folders.isLocal(folder)) {
        lookedAt.put(folder, true);
      }
    }
  }

  /** {@code conf} is asked for remote folders only. */
  public Presence presenceOf(CatalogTable table, Supplier<Configuration> conf) {
    return new Presence(siteFor(new Path(table.location()), conf), table);
  }

  private Site siteFor(Path folder, Supplier<Configuration> conf) {
    return folders.isLocal(folder) ? site : site.with(conf.get());
  }

  /** Leaves what is still in doubt to the next start. */
  public void close() {
    recovery.close();
  }
}
