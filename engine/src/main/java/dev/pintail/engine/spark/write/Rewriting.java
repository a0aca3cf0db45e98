package dev.pintail.engine.spark.write;

import dev.pintail.metastore.spark.DataFile;
import java.util.List;
import org.apache.hadoop.fs.Path;

/** How the files of one folder of a table are read, and their rows written again. */
interface Rewriting {
  long SMALL_FILE_BYTES = 64L << 20;

  /** Those of a folder's files that are worth merging. */
  List<DataFile> choose(List<DataFile> files);

  /** Throws if the files hold something that the rows would not. */
  Content read(Path folder, List<DataFile> files);

  /**
   * Whether its rows come from the chosen files alone, whatever else their folder comes to hold.
   */
  boolean readsOnlyChosen();

  /** Whether what is written is sure to read back the same. */
  boolean isExact();
}
