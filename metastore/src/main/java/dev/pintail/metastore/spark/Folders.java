package dev.pintail.metastore.spark;

import dev.pintail.metastore.store.Disk;
import dev.pintail.metastore.store.Keys;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.Trash;

/** File operations on any Hadoop file system. A failure names the path. */
final class Folders {
  private static final String LOCAL = "file";

  private final Configuration conf;
  private final URI defaultFileSystem;

  private interface Operation<T> {
    T on(FileSystem fs) throws IOException;
  }

  Folders(Configuration conf) {
    this.conf = conf;
    this.defaultFileSystem = FileSystem.getDefaultUri(conf);
  }

  Configuration conf() {
    return conf;
  }

  /** Spark and Hive do not read such files as data. */
  static boolean isHidden(Path path) {
    String name = path.getName();
    return name.startsWith(".") || (name.startsWith("_") && !name.contains("="));
  }

  /** The steps from a folder down to a path, if the path is the folder or lies inside it. */
  static Optional<List<String>> stepsFrom(Path folder, Path path) {
    List<String> steps = new ArrayList<>();
    for (Path at = path; at != null; at = at.getParent()) {
      if (at.equals(folder)) {
        return Optional.of(steps);
      }
      steps.add(0, at.getName());
    }
    return Optional.empty();
  }

  /** Unlike {@code new Path(folder, name)}, takes a name with a colon for what it is. */
  static Path child(Path folder, String name) {
    return new Path(folder, new Path(null, null, "./" + name));
  }

  /** The same for every spelling of a folder, symbolic links included. */
  String key(Path path) {
    URI uri = path.toUri();
    List<String> parts = new ArrayList<>(List.of(fileSystemOf(path)));
    String absolute = isLocal(path) ? real(local(path)).toString() : uri.getPath();
    Stream.of(absolute.split("/")).filter(part -> !part.isEmpty()).forEach(parts::add);
    String key = Keys.of(parts);
    if (key.length() >= Keys.MAX_LENGTH) {
      throw Errors.refused("Location too long", "the limit is " + Keys.MAX_LENGTH + " characters");
    }
    return key;
  }

  /** Scheme and host. The port is left out, since it may or may not be spelled. */
  private String fileSystemOf(Path path) {
    String scheme = schemeOf(path);
    String authority = path.toUri().getAuthority();
    if (authority == null && scheme.equals(defaultFileSystem.getScheme())) {
      authority = defaultFileSystem.getAuthority();
    }
    return authority == null || scheme.equals(LOCAL)
        ? scheme
        : scheme + ":" + Name.fold(authority).replaceFirst(":\\d+$", "");
  }

  /** Whether a file can reach a folder, which need not exist yet, without being copied. */
  boolean canRename(Path file, Path folder) {
    return fileSystemOf(file).equals(fileSystemOf(folder))
        && (!isLocal(file)
            || run("find", file, fs -> deviceOf(local(file)).equals(deviceOf(local(folder)))));
  }

  private static Object deviceOf(java.nio.file.Path path) throws IOException {
    java.nio.file.Path parent = path.getParent();
    return parent == null || Files.exists(path)
        ? Files.getAttribute(path, "unix:dev")
        : deviceOf(parent);
  }

  boolean renamesAtomically(Path path) {
    return isLocal(path) || schemeOf(path).equals("hdfs");
  }

  boolean isLink(Path path) {
    return isLocal(path) && Files.isSymbolicLink(local(path));
  }

  boolean isFolder(Path path) {
    return isLocal(path)
        ? Files.isDirectory(local(path))
        : run("find", path, fs -> fs.exists(path) && fs.getFileStatus(path).isDirectory());
  }

  Set<String> names(Path folder) {
    return list(folder).stream()
        .map(entry -> entry.getPath().getName())
        .collect(Collectors.toCollection(HashSet::new));
  }

  Path qualified(Path path) {
    return run("find", path, fs -> fs.makeQualified(path));
  }

  boolean exists(Path path) {
    return run("find", path, fs -> fs.exists(path));
  }

  /** Returns whether the folder had to be made. */
  boolean create(Path folder) {
    return run(
        "create the folder",
        folder,
        fs -> {
          if (isLocal(folder)) {
            // Hadoop would start a chmod process for each folder.
            boolean missing = !Files.isDirectory(local(folder));
            if (missing) {
              Files.createDirectories(local(folder));
            }
            return missing;
          }
          boolean missing = !fs.exists(folder) || !fs.getFileStatus(folder).isDirectory();
          require(!missing || fs.mkdirs(folder));
          return missing;
        });
  }

  /** A folder's entries, a file itself, or nothing if the path is missing. */
  List<FileStatus> list(Path path) {
    return run(
        "list",
        path,
        fs -> {
          try {
            return List.of(fs.listStatus(path));
          } catch (FileNotFoundException e) {
            return List.of();
          }
        });
  }

  /** The path itself if it exists, otherwise what it matches as a pattern. */
  List<FileStatus> matching(Path pattern) {
    return run(
        "list",
        pattern,
        fs -> {
          if (fs.exists(pattern)) {
            return List.of(fs.getFileStatus(pattern));
          }
          FileStatus[] matches = fs.globStatus(pattern);
          return matches == null ? List.of() : List.of(matches);
        });
  }

  List<FileStatus> dataFilesUnder(Path folder) {
    return list(folder).stream()
        .filter(entry -> !isHidden(entry.getPath()))
        .flatMap(
            entry ->
                entry.isDirectory() ? dataFilesUnder(entry.getPath()).stream() : Stream.of(entry))
        .toList();
  }

  /** Never replaces the target. */
  void move(Path source, Path target) {
    create(target.getParent());
    run(
        "move " + source + " to",
        target,
        fs -> require(!fs.exists(target) && fs.rename(source, target)));
  }

  void copy(Path source, Path target) {
    create(target.getParent());
    run(
        "copy " + source + " to",
        target,
        fs -> require(FileUtil.copy(source.getFileSystem(conf), source, fs, target, false, conf)));
  }

  void delete(Path path, boolean purge) {
    run(
        "delete",
        path,
        fs ->
            require(
                !fs.exists(path)
                    || (!purge && Trash.moveToAppropriateTrash(fs, path, conf))
                    || fs.delete(path, true)));
  }

  boolean deleteIfEmpty(Path folder) {
    return isFolder(folder)
        && list(folder).isEmpty()
        && run("delete", folder, fs -> fs.delete(folder, false));
  }

  /** Creates an empty file, or gives one the current time. */
  void touch(Path file) {
    run(
        "create",
        file,
        fs -> {
          (isLocal(file) ? Files.newOutputStream(local(file)) : fs.create(file, true)).close();
          return true;
        });
  }

  /** Makes a local file and its checksum, or the files of a folder, durable. */
  void syncFile(Path file) {
    if (isLocal(file)) {
      run(
          "sync",
          file,
          fs -> {
            try (Stream<java.nio.file.Path> tree = Files.walk(local(file))) {
              for (java.nio.file.Path path : tree.toList()) {
                Disk.syncFile(path);
              }
            }
            java.nio.file.Path checksum = local(file).resolveSibling("." + file.getName() + ".crc");
            if (Files.exists(checksum)) {
              Disk.syncFile(checksum);
            }
            return true;
          });
    }
  }

  /** Makes changes to a local folder's entries durable. HDFS does so by itself. */
  void sync(Path folder) {
    if (isLocal(folder) && Files.isDirectory(local(folder))) {
      run(
          "sync",
          folder,
          fs -> {
            Disk.syncFolder(local(folder));
            return true;
          });
    }
  }

  private <T> T run(String verb, Path path, Operation<T> operation) {
    try {
      return operation.on(path.getFileSystem(conf));
    } catch (IOException e) {
      throw Errors.refused("Cannot " + verb + " " + path, e.toString());
    }
  }

  private static boolean require(boolean succeeded) throws IOException {
    if (!succeeded) {
      throw new IOException("the file system refused");
    }
    return true;
  }

  private String schemeOf(Path path) {
    return Name.fold(
        Objects.requireNonNullElse(path.toUri().getScheme(), defaultFileSystem.getScheme()));
  }

  private boolean isLocal(Path path) {
    return schemeOf(path).equals(LOCAL);
  }

  private static java.nio.file.Path local(Path path) {
    return java.nio.file.Path.of(path.toUri().getPath()).toAbsolutePath();
  }

  /** Resolves links in the part of the path that exists. */
  private static java.nio.file.Path real(java.nio.file.Path path) {
    try {
      return path.toRealPath();
    } catch (IOException e) {
      java.nio.file.Path parent = path.getParent();
      return parent == null ? path : real(parent).resolve(path.getFileName());
    }
  }
}
