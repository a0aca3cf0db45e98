package dev.pintail.metastore.spark;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.fs.Path;

/** The steps that change files. */
final class FileSteps {
  private FileSteps() {}

  /** A rename within one file system, to a name that nothing had before the commit. */
  record Move(Path source, Path target) implements Step {
    @Override
    public void apply(Site site) {
      site.folders().move(source, target);
    }

    @Override
    public void undo(Site site) {
      Folders folders = site.folders();
      if (!folders.exists(target)) {
        return;
      } else if (!folders.exists(source)) {
        folders.move(target, source);
      } else if (Commit.isScratch(source) || Commit.isScratch(target)) {
        // An object store renames by copying, and had not yet deleted the original.
        folders.delete(target, true);
      } else {
        // Somebody has put another file where the loaded one came from.
        Path origin = source.getParent();
        folders.move(
            target, Folders.child(origin, claimName(source.getName(), folders.names(origin))));
      }
    }

    @Override
    public List<Path> touched() {
      return List.of(source.getParent(), target.getParent());
    }

    @Override
    public ObjectNode encode() {
      return Step.of("move").put("from", Json.text(source)).put("to", Json.text(target));
    }
  }

  record MakeFolder(Path folder) implements Step {
    @Override
    public void apply(Site site) {
      site.folders().create(folder);
    }

    @Override
    public void undo(Site site) {
      site.folders().deleteIfEmpty(folder);
    }

    @Override
    public List<Path> touched() {
      return List.of(folder.getParent());
    }

    @Override
    public ObjectNode encode() {
      return Step.of("make").put("folder", Json.text(folder));
    }
  }

  /** Removes a folder if nothing is left in it. */
  record Prune(Path folder) implements Step {
    @Override
    public void apply(Site site) {
      site.folders().deleteIfEmpty(folder);
    }

    @Override
    public void undo(Site site) {
      site.folders().create(folder);
    }

    @Override
    public List<Path> touched() {
      return List.of(folder.getParent());
    }

    @Override
    public ObjectNode encode() {
      return Step.of("prune").put("folder", Json.text(folder));
    }
  }

  /** As in Hive, a second {@code a.txt} becomes {@code a_copy_1.txt}. */
  static String claimName(String name, Set<String> taken) {
    int extension = name.contains(".") ? name.lastIndexOf('.') : name.length();
    String free = name;
    for (int copy = 1; !taken.add(free); copy++) {
      free = name.substring(0, extension) + "_copy_" + copy + name.substring(extension);
    }
    return free;
  }
}
