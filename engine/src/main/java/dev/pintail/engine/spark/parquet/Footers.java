package dev.pintail.engine.spark.parquet;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import dev.pintail.engine.spark.support.Declined;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;

/** What the footers of recently read files say, for all sessions. */
public final class Footers {
  private static final int MOST_FILES = 100_000;

  private final Cache<FileVersion, ParquetFile> files =
      CacheBuilder.newBuilder().maximumSize(MOST_FILES).build();

  /** A table's files are mostly alike, and what they share is held once. */
  private final Interner<FileLayout> layouts = Interners.newWeakInterner();

  private final Interner<Hazards> hazards = Interners.newWeakInterner();

  final RemoteFooters remote = new RemoteFooters();

  ParquetFile of(Path path, long listedSize) {
    try {
      FileVersion version = FileVersion.of(path);
      if (version.size() != listedSize) {
        throw new Declined("the file " + path + " changed after it was listed");
      }
      ParquetFile file = files.getIfPresent(version);
      if (file == null) {
        ParquetMetadata footer = ParquetFile.footerOf(path);
        file =
            new ParquetFile(
                version,
                footer.getBlocks().stream().mapToLong(BlockMetaData::getRowCount).sum(),
                layouts.intern(FileLayout.of(footer)),
                hazards.intern(Hazards.of(footer)));
        if (version.settled()) {
          files.put(version, file);
        }
      }
      return file;
    } catch (IOException e) {
      throw ParquetFile.unreadable(path, e);
    }
  }
}
