package dev.pintail.metastore.spark;

import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;

/** Publishes the files of LOAD DATA, all or nothing. */
final class Loads {
  private final JournaledCatalog catalog;

  Loads(JournaledCatalog catalog) {
    this.catalog = catalog;
  }

  /**
   * Loads a file, a folder or what a pattern matches into a table or one partition.
   *
   * @param keepSource copy the files rather than move them
   */
  void load(
      Target target, Path source, boolean overwrite, boolean keepSource, boolean inheritFormat) {
    publish(
        target,
        overwrite,
        inheritFormat,
        (delivery, folders) -> {
          for (Path file : filesOf(source, folders)) {
            Path arrival = file;
            if (keepSource
                || !folders.canRename(file, target.folder())
                || (overwrite && mayBeReplaced(file, target, folders))) {
              arrival = Folders.child(delivery.newStagingFolder(), file.getName());
              folders.copy(file, arrival);
            }
            delivery.add(target.fixed(), arrival);
          }
        });
  }

  /** The source has a level of {@code column=value} folders for each column that is not fixed. */
  void loadPartitions(Target target, Path source, boolean overwrite) {
    publish(
        target, overwrite, true, (delivery, folders) -> delivery.addStaged(target.fixed(), source));
  }

  private void publish(
      Target target,
      boolean overwrite,
      boolean inheritFormat,
      BiConsumer<Delivery, Folders> collect) {
    CatalogTable table = Objects.requireNonNull(target.table());
    Commits commits = catalog.commits();
    try (Commit commit = commits.begin()) {
      Delivery delivery =
          new Delivery(
              commit, target, overwrite ? Delivery.Replacing.WRITTEN : Delivery.Replacing.NOTHING);
      // Copying may be slow, so it is done before others are locked out.
      collect.accept(delivery, commit.site().folders());
      commits
          .loadGuard()
          .around(
              table,
              overwrite,
              () -> {
                commits.settle(commits.folderKey(target.folder()));
                CatalogTable current =
                    catalog.getTable(table.database(), table.identifier().table());
                if (!current.location().equals(table.location())) {
                  throw Errors.refused(
                      "Cannot load into " + Name.of(table), "it was moved meanwhile");
                }
                delivery.plan(inheritFormat);
                commit.apply();
              });
    }
  }

  private static List<Path> filesOf(Path source, Folders folders) {
    return folders.matching(source).stream()
        .flatMap(
            match ->
                match.isDirectory() ? folders.list(match.getPath()).stream() : Stream.of(match))
        .map(FileStatus::getPath)
        .filter(file -> !Folders.isHidden(file))
        .toList();
  }

  private boolean mayBeReplaced(Path file, Target target, Folders folders) {
    Path folder = target.folder();
    if (target.tracked()) {
      Name name = Name.of(Objects.requireNonNull(target.table()));
      folder =
          Scala.optional(
                  catalog.getPartitionOption(
                      name.database(), name.name(), target.spec(target.fixed())))
              .map(partition -> new Path(partition.location()))
              .orElseGet(() -> target.defaultFolder(target.fixed()));
    }
    String folderKey = folders.key(folder);
    String key = folders.key(file);
    return key.startsWith(folderKey) && !key.startsWith(".", folderKey.length());
  }
}
