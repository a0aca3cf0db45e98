package dev.pintail.metastore.spark;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One write. Its files are staged in hidden folders; then its steps are planned and applied, all or
 * nothing. The caller keeps other writers and readers out from the planning to {@link #apply}.
 */
public final class Commit implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Commit.class);
  private static final String SCRATCH = ".pintail-";
  private static final Pattern SCRATCH_NAME =
      Pattern.compile("/" + Pattern.quote(SCRATCH) + "\\p{XDigit}{8}-[-\\p{XDigit}]{27}(/|$)");

  private final Commits commits;
  private final Step.Site site;
  private final Folders folders;
  private final Claims claims;
  private final Transaction transaction;

  /** By the folder that holds each. */
  private final Map<Path, Path> scratchFolders = new LinkedHashMap<>();

  private final Map<Path, Step> removals = new LinkedHashMap<>();
  private final Set<Path> destinations = new LinkedHashSet<>();
  private final Map<Path, Set<String>> takenNames = new HashMap<>();
  private final Map<Path, Step> arrivals = new LinkedHashMap<>();
  private final Set<Path> emptied = new LinkedHashSet<>();
  private final List<Step> catalogSteps = new ArrayList<>();
  private final Set<String> folderKeys = new TreeSet<>();
  private final List<Runnable> afterwards = new ArrayList<>();
  private final List<Path> givenUp = new ArrayList<>();
  private int names;
  private boolean applied;

  Commit(Commits commits, Step.Site site, Claims claims, Transaction transaction) {
    this.commits = commits;
    this.site = site;
    this.folders = site.folders();
    this.claims = claims;
    this.transaction = transaction;
  }

  /** Whether a path is, or lies in, a folder in which some write stages files. */
  public static boolean isScratch(Path path) {
    return SCRATCH_NAME.matcher(path.toUri().getPath()).find();
  }

  Claims claims() {
    return claims;
  }

  Step.Site site() {
    return site;
  }

  /** An unused hidden path, from which files reach the destination by a rename. */
  Path newStagingFolder(Path destination) {
    return new Path(scratchFor(destination), "new-" + names++);
  }

  private Path scratchFor(Path destination) {
    Path folder = folders.qualified(destination);
    for (Map.Entry<Path, Path> known : scratchFolders.entrySet()) {
      if (Folders.stepsFrom(known.getKey(), folder).isPresent()) {
        return known.getValue();
      }
    }
    // A table's folder must not appear before the table does.
    Path holder = folder;
    while (!holder.isRoot() && !folders.isFolder(holder)) {
      holder = holder.getParent();
    }
    Path scratch = new Path(holder, SCRATCH + UUID.randomUUID());
    transaction.addScratch(scratch);
    scratchFolders.put(holder, scratch);
    return scratch;
  }

  /** Makes sure that the folder exists afterwards. */
  void keep(Path folder) {
    destinations.add(folders.qualified(folder));
  }

  void add(Path file, Path folder) {
    keep(folder);
    Path target = Folders.child(folder, file.getName());
    // Even a replaced file's name is not reused, so that an undo cannot take old for new.
    boolean free = isScratch(file) && !folders.exists(target);
    while (!free || arrivals.containsKey(target)) {
      Set<String> taken = takenNames.computeIfAbsent(folder, folders::names);
      target = Folders.child(folder, FileSteps.claimName(file.getName(), taken));
      free = true;
    }
    arrivals.put(target, new FileSteps.Move(file, target));
  }

  /** Removes files of a table's or partition's folder. */
  public void remove(Path folder, Collection<Path> files) {
    concern(folder);
    for (Path file : files) {
      removals.computeIfAbsent(
          folders.qualified(file),
          old ->
              new FileSteps.Move(
                  old, Folders.child(scratchFor(folder), "old-" + names++ + "-" + old.getName())));
    }
  }

  /** Empties a table's or partition's folder, but for the tables and partitions inside it. */
  public void clear(Path folder) {
    clear(folder, true);
  }

  void clear(Path folder, boolean sparingTables) {
    if (claims.holdsRoot(folder)) {
      throw Errors.refused("Cannot overwrite " + folder, "it holds the warehouse or a database");
    }
    List<Path> files = new ArrayList<>();
    collect(folders.qualified(folder), sparingTables, files);
    remove(folder, files);
  }

  private void collect(Path folder, boolean sparingTables, List<Path> files) {
    for (FileStatus entry : folders.list(folder)) {
      Path path = entry.getPath();
      String name = path.getName();
      if (name.startsWith(".") || name.equals("_SUCCESS") || name.equals("_temporary")) {
        continue;
      }
      if (!entry.isDirectory() || Folders.isHidden(path) || folders.isLink(path)) {
        // Summaries and logs describe the old files, and go with them.
        files.add(path);
      } else if (!sparingTables || !claims.isTaken(path)) {
        collect(path, sparingTables, files);
        emptied.add(path);
      }
    }
  }

  /** Removes a folder, and those above it inside {@code top}, if nothing is left in them. */
  void prune(Path folder, Path top) {
    Path at = folders.qualified(folder);
    while (!Folders.stepsFrom(folders.qualified(top), at).orElse(List.of()).isEmpty()) {
      emptied.add(at);
      at = at.getParent();
    }
  }

  /** Removes a folder at the very end, when it no longer holds the replaced files. */
  void giveUp(Path folder) {
    givenUp.add(folder);
  }

  void concern(Path folder) {
    folderKeys.add(folders.key(folder));
  }

  void then(Step step) {
    catalogSteps.add(step);
  }

  /** Work that follows the commit, and whose failure does not undo it. */
  void afterwards(Runnable work) {
    afterwards.add(work);
  }

  /** Renews the sizes that Hive keeps with a table of its formats, or with these partitions. */
  public void measure(CatalogTable table, List<CatalogTablePartition> partitions) {
    if (new TableDraft(table).isHiveFormat()) {
      afterwards(() -> FileSizes.renew(site, Name.of(table), partitions));
    }
  }

  /** On return the write is on disk; on failure nothing has changed. */
  public void apply() {
    // An interrupt would break file operations half way.
    boolean interrupted = Thread.interrupted();
    try {
      runSteps();
      applied = true;
      afterwards.forEach(Commit::attempt);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void runSteps() {
    try {
      transaction.run(steps(), folderKeys);
    } catch (Throwable failure) {
      try {
        transaction.rollBack();
      } catch (Throwable alsoFailed) {
        commits.keepUnsettled(transaction);
        failure.addSuppressed(alsoFailed);
      }
      throw failure;
    }
  }

  private List<Step> steps() {
    // A link to a partition's folder stays if it is emptied from the inside.
    Set<Path> holders = new HashSet<>();
    removals.keySet().forEach(file -> withParents(file.getParent()).forEach(holders::add));
    removals.keySet().removeAll(holders);
    List<Step> steps = new ArrayList<>(removals.values());
    Set<Path> seen = new HashSet<>();
    destinations.forEach(folder -> addMissing(folder, seen, steps));
    steps.addAll(arrivals.values());
    emptied.stream()
        .filter(folder -> !destinations.contains(folder))
        .sorted(Comparator.comparingInt(Path::depth).reversed())
        .forEach(folder -> steps.add(new FileSteps.Prune(folder)));
    steps.addAll(catalogSteps);
    return steps;
  }

  private void addMissing(Path folder, Set<Path> seen, List<Step> steps) {
    if (seen.add(folder)
        && !folder.isRoot()
        && (!folders.isFolder(folder) || withParents(folder).anyMatch(removals::containsKey))) {
      addMissing(folder.getParent(), seen, steps);
      steps.add(new FileSteps.MakeFolder(folder));
    }
  }

  static Stream<Path> withParents(Path path) {
    return Stream.iterate(path, Objects::nonNull, Path::getParent);
  }

  private static void attempt(Runnable work) {
    try {
      work.run();
    } catch (Exception e) {
      LOG.warn("A write is committed, but tidying up after it failed", e);
    }
  }

  /** Removes staged and replaced files. Needs no lock. */
  @Override
  public void close() {
    if (!transaction.isInDoubt()) {
      commits.finish(transaction);
    }
    if (applied) {
      givenUp.forEach(folder -> attempt(() -> folders.deleteIfEmpty(folder)));
    }
  }
}
