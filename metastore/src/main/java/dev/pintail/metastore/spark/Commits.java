package dev.pintail.metastore.spark;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Begins the commits of one catalog, and settles those that a crash or an error left in doubt. */
public final class Commits {
  private static final Logger LOG = LoggerFactory.getLogger(Commits.class);

  /** Lets the engine lock a table while LOAD DATA publishes its files. */
  public interface LoadGuard {
    void around(CatalogTable table, boolean overwrite, Runnable publish);
  }

  private final JournaledCatalog catalog;
  private final Folders folders;
  private final Claims claims;
  private final java.nio.file.Path journalFolder;
  private final Set<Transaction> unsettled = ConcurrentHashMap.newKeySet();
  private volatile LoadGuard loadGuard = (table, overwrite, publish) -> publish.run();

  Commits(
      JournaledCatalog catalog, Folders folders, Claims claims, java.nio.file.Path journalFolder) {
    this.catalog = catalog;
    this.folders = folders;
    this.claims = claims;
    this.journalFolder = journalFolder;
  }

  /** A file system that is out of reach delays only the tables on it, and not the start. */
  void recover() {
    List<JournalFile> files = JournalFile.abandoned(journalFolder);
    try {
      files.forEach(f -> unsettled.add(Transaction.resume(new Step.Site(folders, catalog), f)));
    } catch (RuntimeException e) {
      files.forEach(JournalFile::close);
      throw e;
    }
    for (Transaction transaction : unsettled) {
      try {
        undo(transaction);
      } catch (Exception e) {
        LOG.error("The interrupted write in {} cannot be undone yet", transaction, e);
      }
    }
  }

  public Commit begin() {
    return begin(folders.conf());
  }

  /** {@code conf} holds the session's and the table's settings for file systems. */
  public Commit begin(Configuration conf) {
    Step.Site site = new Step.Site(new Folders(conf), catalog);
    return new Commit(
        this, site, claims, new Transaction(site, () -> JournalFile.create(journalFolder)));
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

  /**
   * Undoes a half-made write to this folder, or refuses its use until that is possible.
   *
   * @return whether there was one
   */
  public boolean settle(String folderKey) {
    boolean found = false;
    for (Transaction transaction : unsettled) {
      if (transaction.concerns(folderKey)) {
        found = true;
        try {
          undo(transaction);
        } catch (Exception e) {
          throw Errors.refused(
              "The interrupted write in " + transaction + " cannot be undone yet", e.toString());
        }
      }
    }
    return found;
  }

  private synchronized void undo(Transaction transaction) {
    if (unsettled.contains(transaction)) {
      transaction.rollBack();
      unsettled.remove(transaction);
      finish(transaction);
    }
  }

  void keepUnsettled(Transaction transaction) {
    unsettled.add(transaction);
  }

  void finish(Transaction transaction) {
    try {
      transaction.finish();
    } catch (Exception e) {
      LOG.warn("The next start will remove what is left of the write in {}", transaction, e);
    } finally {
      transaction.abandon();
    }
  }

  /** Leaves what is still in doubt to the next start. */
  public synchronized void close() {
    unsettled.forEach(Transaction::abandon);
    unsettled.clear();
  }
}
