package dev.pintail.engine.spark.write;

import dev.pintail.engine.spark.support.Scala;
import dev.pintail.metastore.spark.DataFile;
import java.util.List;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.datasources.FileIndex;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.types.StructType;
import scala.collection.immutable.Seq;

/** Exactly these files, whatever else their folder comes to hold. */
final class FixedFiles implements FileIndex {
  private final List<DataFile> files;

  FixedFiles(List<DataFile> files) {
    this.files = files;
  }

  List<FileStatus> statuses() {
    return files.stream()
        .map(file -> new FileStatus(file.bytes(), false, 0, 0, file.modified(), file.path()))
        .toList();
  }

  @Override
  public Seq<Path> rootPaths() {
    return Scala.seq(files.stream().map(file -> file.path().getParent()).distinct().toList());
  }

  @Override
  public Seq<PartitionDirectory> listFiles(
      Seq<Expression> partitionFilters, Seq<Expression> dataFilters) {
    FileStatus[] nonEmpty =
        statuses().stream().filter(file -> file.getLen() > 0).toArray(FileStatus[]::new);
    return Scala.seq(List.of(PartitionDirectory.apply(InternalRow.empty(), nonEmpty)));
  }

  @Override
  public String[] inputFiles() {
    return files.stream().map(file -> file.path().toUri().toString()).toArray(String[]::new);
  }

  @Override
  public void refresh() {
    // The list is the point.
  }

  @Override
  public long sizeInBytes() {
    return files.stream().mapToLong(DataFile::bytes).sum();
  }

  @Override
  public StructType partitionSchema() {
    return new StructType();
  }
}
