package dev.pintail.engine.spark.write;

import com.google.common.collect.Maps;
import dev.pintail.engine.detect.FileOptions;
import dev.pintail.engine.spark.support.Scala;
import dev.pintail.metastore.spark.DataFile;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.classic.SparkSession;
import org.apache.spark.sql.execution.datasources.BucketingUtils;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation$;
import org.apache.spark.sql.execution.datasources.orc.OrcFileFormat;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.HadoopFSUtils;
import scala.Option;

/** Rewrites the files of a data source, or of a Hive table that Spark reads as one. */
final class SourceRewriting implements Rewriting {

  /** A row that cannot be read must stop the rewrite, and not be left out of it. */
  private static final Map<String, String> STRICT =
      Map.of(
          "mode",
          "FAILFAST",
          "ignoreCorruptFiles",
          "false",
          "ignoreMissingFiles",
          "false",
          "mergeSchema",
          "true",
          FileOptions.WHOLE_FILES,
          "true");

  private final SparkSession spark;
  private final HadoopFsRelation table;

  SourceRewriting(SparkSession spark, HadoopFsRelation table) {
    this.spark = spark;
    this.table = table;
  }

  @Override
  public List<DataFile> choose(List<DataFile> files) {
    return files.stream()
        .filter(
            file ->
                file.bytes() < SMALL_FILE_BYTES
                    && !HadoopFSUtils.shouldFilterOutPathName(file.path().getName()))
        .collect(Collectors.groupingBy(this::bucketOf))
        .values()
        .stream()
        .filter(bucket -> bucket.size() > 1)
        .flatMap(List::stream)
        .sorted(Comparator.comparingLong(DataFile::modified))
        .toList();
  }

  private Option<Object> bucketOf(DataFile file) {
    return table.bucketSpec().isEmpty()
        ? Option.empty()
        : BucketingUtils.getBucketId(file.path().getName());
  }

  @Override
  public Content read(Path folder, List<DataFile> files) {
    FixedFiles index = new FixedFiles(files);
    Map<String, String> options = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    options.putAll(Scala.javaMap(table.options()));
    // Spark's CSV writer trims by default, and its reader does not.
    options.putIfAbsent("ignoreLeadingWhiteSpace", "false");
    options.putIfAbsent("ignoreTrailingWhiteSpace", "false");
    options.putAll(STRICT);
    var strict = Scala.scalaMap(options);
    requireNoOtherColumns(folder, index, options);
    HadoopFsRelation relation =
        new HadoopFsRelation(
            index,
            new StructType(),
            table.dataSchema(),
            Option.empty(),
            table.fileFormat(),
            strict,
            spark);
    return new Content(
        LogicalRelation$.MODULE$.apply(relation, false),
        List.of(),
        table.bucketSpec(),
        table.fileFormat(),
        strict);
  }

  private void requireNoOtherColumns(Path folder, FixedFiles index, Map<String, String> options) {
    // These have no names of their own, and their strict readers refuse a longer row.
    if (table.fileFormat().toString().matches("(?i).*(csv|text).*")) {
      return;
    }
    List<FileStatus> files = index.statuses().stream().filter(file -> file.getLen() > 0).toList();
    // With the table's path, inference would take in its whole folder too.
    var ofFiles = Scala.scalaMap(Maps.filterKeys(options, key -> !key.equalsIgnoreCase("path")));
    Scala.optional(table.fileFormat().inferSchema(spark, ofFiles, Scala.seq(files)))
        .flatMap(found -> columnOutside(found, table.schema()))
        .ifPresent(
            column -> {
              throw Compaction.lossy(
                  folder, "they have a column, " + column + ", that the table lacks");
            });
  }

  private static Optional<String> columnOutside(DataType found, DataType declared) {
    if (found instanceof ArrayType array && declared instanceof ArrayType other) {
      return columnOutside(array.elementType(), other.elementType());
    } else if (found instanceof MapType map && declared instanceof MapType other) {
      return columnOutside(map.valueType(), other.valueType());
    } else if (found instanceof StructType struct && declared instanceof StructType other) {
      return fieldOutside(struct, other);
    }
    return Optional.empty();
  }

  private static Optional<String> fieldOutside(StructType struct, StructType other) {
    return Arrays.stream(struct.fields())
        .map(
            field ->
                Arrays.stream(other.fields())
                    .filter(known -> known.name().equalsIgnoreCase(field.name()))
                    .findFirst()
                    .map(known -> columnOutside(field.dataType(), known.dataType()))
                    .orElse(Optional.of(field.name())))
        .flatMap(Optional::stream)
        .findFirst();
  }

  @Override
  public boolean readsOnlyChosen() {
    return true;
  }

  @Override
  public boolean isExact() {
    return table.fileFormat() instanceof ParquetFileFormat
        || table.fileFormat() instanceof OrcFileFormat;
  }
}
