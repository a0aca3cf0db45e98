package dev.pintail.metastore;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.catalog.CatalogDatabase;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.CatalogTableType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** Catalog objects and files for tests. */
final class Fixtures {
  static final String DB = "default";

  private Fixtures() {}

  static scala.collection.immutable.Map<String, String> map(String... keysAndValues) {
    var map = scala.collection.immutable.Map$.MODULE$.<String, String>empty();
    for (int i = 0; i < keysAndValues.length; i += 2) {
      map = map.updated(keysAndValues[i], keysAndValues[i + 1]);
    }
    return map;
  }

  @SafeVarargs
  static <T> Seq<T> seq(T... items) {
    return seq(Arrays.asList(items));
  }

  static <T> Seq<T> seq(List<T> items) {
    return CollectionConverters.asScala(items).toList();
  }

  static <T> List<T> list(Seq<T> items) {
    return CollectionConverters.asJava(items);
  }

  static URI uri(Path path) {
    return new org.apache.hadoop.fs.Path("file", null, path.toString()).toUri();
  }

  static CatalogDatabase database(String name, Path folder) {
    return new CatalogDatabase(name, "", uri(folder), map());
  }

  /** A managed Parquet table in its default folder, with one data column. */
  static CatalogTable managed(String name, StructField... partitionColumns) {
    return table(DB, name, CatalogTableType.MANAGED(), null, partitionColumns);
  }

  static CatalogTable external(String name, Path folder, StructField... partitionColumns) {
    return table(DB, name, CatalogTableType.EXTERNAL(), folder, partitionColumns);
  }

  static CatalogTable table(
      String db, String name, CatalogTableType type, Path folder, StructField... partitionColumns) {
    StructType schema = new StructType().add("id", DataTypes.IntegerType);
    for (StructField column : partitionColumns) {
      schema = schema.add(column);
    }
    return new CatalogTable(
        new TableIdentifier(name, Option.apply(db)),
        type,
        at(folder),
        schema,
        Option.apply("parquet"),
        seq(Stream.of(partitionColumns).map(StructField::name).toList()),
        Option.empty(),
        "",
        1,
        -1,
        "",
        map(),
        Option.empty(),
        Option.empty(),
        Option.empty(),
        Option.empty(),
        seq(),
        true,
        true,
        map(),
        Option.empty());
  }

  static StructField column(String name, DataType type) {
    return new StructField(name, type, true, Metadata.empty());
  }

  /** {@code folder} is null for the default one. */
  static CatalogTablePartition partition(Path folder, String... spec) {
    return new CatalogTablePartition(map(spec), at(folder), map(), 1, -1, Option.empty());
  }

  private static CatalogStorageFormat at(Path folder) {
    Option<String> none = Option.empty();
    return new CatalogStorageFormat(
        Option.apply(folder == null ? null : uri(folder)), none, none, none, false, map());
  }

  /** Writes a file, and the folders above it. */
  static Path write(Path file, String content) throws IOException {
    Files.createDirectories(file.getParent());
    return Files.writeString(file, content);
  }

  /** Each file under a folder, with its size. */
  static List<String> tree(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      return paths
          .filter(path -> Files.isRegularFile(path) && !path.toString().endsWith(".crc"))
          .map(path -> folder.relativize(path) + ":" + path.toFile().length())
          .sorted()
          .toList();
    }
  }
}
