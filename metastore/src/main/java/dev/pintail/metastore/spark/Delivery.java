package dev.pintail.metastore.spark;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;

/** Files on their way into the folder of a table or partition. */
final class Delivery {
  private final Folders folders;
  private final Path folder;
  private final boolean overwrite;

  /** Hidden, and in the folder, so that moving to and from it is a rename. */
  private final Path scratch;

  private final List<Path> arrivals = new ArrayList<>();

  Delivery(Folders folders, Path folder, boolean overwrite) {
    this.folders = folders;
    this.folder = folders.qualified(folder);
    this.overwrite = overwrite;
    this.scratch = new Path(this.folder, ".pintail-load-" + UUID.randomUUID());
  }

  Path scratch() {
    return scratch;
  }

  /** Finds the files of a file, folder or pattern, and copies those that cannot just be moved. */
  void collect(Path source, boolean keepSource) {
    for (FileStatus match : folders.matching(source)) {
      for (FileStatus entry :
          match.isDirectory() ? folders.list(match.getPath()) : List.of(match)) {
        Path file = entry.getPath();
        if (Folders.isHidden(file)) {
          continue;
        }
        if (keepSource || !folders.onSameFileSystem(file, folder) || (overwrite && isOld(file))) {
          Path copy = Folders.child(new Path(scratch, "new-" + arrivals.size()), file.getName());
          folders.copy(file, copy);
          arrivals.add(copy);
        } else {
          arrivals.add(file);
        }
      }
    }
  }

  /** The moves that put old files aside, when overwriting, and the new ones in place. */
  List<Changes.Move> plan(Ownership ownership) {
    if (overwrite && ownership.holdsRoot(folder)) {
      throw Errors.refused("Cannot overwrite " + folder, "it holds the warehouse or a database");
    }
    folders.create(folder);
    List<Changes.Move> moves = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    for (FileStatus entry : folders.list(folder)) {
      Path path = entry.getPath();
      List<Path> replaced = List.of();
      if (overwrite && !Folders.isHidden(path)) {
        replaced = entry.isDirectory() ? ownership.unclaimed(path) : List.of(path);
      }
      for (Path old : replaced) {
        moves.add(
            new Changes.Move(old, Folders.child(scratch, moves.size() + "-" + old.getName())));
      }
      // Even a replaced file's name is not reused, so an undo cannot take old for new.
      taken.add(path.getName());
    }
    for (Path arrival : arrivals) {
      moves.add(
          new Changes.Move(arrival, Folders.child(folder, claimName(arrival.getName(), taken))));
    }
    return moves;
  }

  /** Whether the file is among those that an overwrite replaces. */
  private boolean isOld(Path file) {
    String folderKey = folders.key(folder);
    String key = folders.key(file);
    return key.startsWith(folderKey)
        && !key.startsWith(".", folderKey.length())
        && !key.startsWith("_", folderKey.length());
  }

  /** As in Hive, a second {@code a.txt} becomes {@code a_copy_1.txt}. */
  private static String claimName(String name, Set<String> taken) {
    int extension = name.contains(".") ? name.lastIndexOf('.') : name.length();
    String free = name;
    for (int copy = 1; !taken.add(free); copy++) {
      free = name.substring(0, extension) + "_copy_" + copy + name.substring(extension);
    }
    return free;
  }
}
