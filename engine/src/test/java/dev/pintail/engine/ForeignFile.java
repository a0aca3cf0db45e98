package dev.pintail.engine;

import java.nio.file.Path;

/**
 * A Parquet file that Pintail did not write.
 *
 * @param forSpark the file itself, or the same rows under a codec that Spark has
 */
record ForeignFile(Path path, Path forSpark, String description) {
  ForeignFile(Path path) {
    this(path, path, path.getFileName().toString());
  }

  static String table(Path file) {
    return "parquet.`" + file + "`";
  }

  String table() {
    return table(path);
  }

  String tableForSpark() {
    return table(forSpark);
  }
}
