package dev.pintail.engine.spark.parquet;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import dev.pintail.engine.spark.support.Declined;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.LocalInputFile;

/** The layouts of recently read files, for all sessions. */
public final class Footers {
  private static final int MOST_FILES = 100_000;

  private record Version(Path path, long size, FileTime modified) {}

  private final Cache<Version, FileLayout> layouts =
      CacheBuilder.newBuilder().maximumSize(MOST_FILES).build();

  /** A table's files mostly share one layout, which is then held once. */
  private final Interner<FileLayout> distinctLayouts = Interners.newWeakInterner();

  FileLayout layoutOf(Path file, long listedSize) {
    try {
      BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
      if (now.size() != listedSize) {
        throw new Declined("the file " + file + " changed after it was listed");
      }
      Version version = new Version(file, now.size(), now.lastModifiedTime());
      FileLayout layout = layouts.getIfPresent(version);
      if (layout == null) {
        layout = distinctLayouts.intern(readFooter(file));
        layouts.put(version, layout);
      }
      return layout;
    } catch (IOException e) {
      throw new Declined("the file " + file + " cannot be read: " + e);
    }
  }

  private static FileLayout readFooter(Path file) throws IOException {
    ParquetReadOptions options =
        ParquetReadOptions.builder(new PlainParquetConfiguration()).build();

    try (ParquetFileReader reader = ParquetFileReader.open(new LocalInputFile(file), options)) {
      return FileLayout.of(reader.getFooter());
    } catch (RuntimeException notParquet) {
      throw new IOException("its footer is not Parquet's", notParquet);
    }
  }
}
