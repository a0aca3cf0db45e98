package dev.pintail.engine.spark.access;

import dev.pintail.engine.spark.support.Scala;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.V1Table;

/**
 * Which formats, classes and options a restricted user may give a table. Options and properties are
 * copied into Hadoop's configuration, where they could name classes and other files.
 */
final class SourceRules {
  private static final Set<String> PROVIDERS =
      Set.of("parquet", "orc", "json", "csv", "text", "avro", "xml", "binaryfile", "hive", "jdbc");

  /** Hive's and Hadoop's own formats, but for those that follow lists of paths or load classes. */
  private static final Pattern FORMAT_CLASS =
      Pattern.compile(
          "org\\.apache\\.(hadoop\\.(mapred|hive\\.(ql\\.io|serde2))|hive\\.hcatalog\\.data)\\.(\\w+\\.)*"
              + "((Text|SequenceFile|RCFile|Orc|MapredParquet|AvroContainer|HiveIgnoreKeyText"
              + "|HiveSequenceFile)(In|Out)putFormat"
              + "|(LazySimple|LazyBinaryColumnar|Columnar|ParquetHive|Avro|Regex|Json)SerDe"
              + "|OpenCSVSerde|OrcSerde)");

  private static final Set<String> PATH_OPTIONS = Set.of("path", "basepath", "location");

  private static final Set<String> CLASS_OPTIONS = Set.of("serde", "inputformat", "outputformat");

  private static final Pattern HARMLESS_OPTION =
      Pattern.compile(
          "parquet\\.(compression|(block|page)\\.size|enable\\.dictionary|bloom\\.filter\\..*)");

  private static final Pattern REACHING_OPTION =
      Pattern.compile(
          "(fs|io|ipc|dfs|hadoop|hive|mapred|mapreduce|yarn|spark|parquet|javax?)\\..*"
              + "|.*(class|url|uri|paths?|location|handler|impl|factory|provider|keytab)"
              + "|(.*[._-])?(file|dir)");

  /** A codec may be given as a class's name. */
  private static final Pattern CODEC_OPTION = Pattern.compile(".*(compress|codec).*");

  /** Any other option goes to the driver as a connection property. */
  private static final Pattern JDBC_OPTION =
      Pattern.compile(
          "url|dbtable|query|user|password|partitioncolumn|(lower|upper)bound|numpartitions"
              + "|fetchsize|batchsize|querytimeout|isolationlevel|truncate|customschema|pushdown\\w+");

  private final Roots roots;

  SourceRules(Roots roots) {
    this.roots = roots;
  }

  /** An existing table was vetted when it was made, so only where it is matters. */
  void checkExisting(CatalogTable table) {
    Scala.optional(table.storage().locationUri()).map(Path::new).ifPresent(roots::checkLocation);
    Scala.javaMap(table.storage().properties())
        .forEach(
            (key, value) -> {
              if (key.equalsIgnoreCase("url")) {
                roots.checkUrl(value);
              }
            });
  }

  void checkExisting(Table table) {
    if (table instanceof V1Table v1) {
      checkExisting(v1.v1Table());
    } else if (table.properties().containsKey("location")) {
      roots.checkLocation(new Path(table.properties().get("location")));
    } else {
      throw Denied.adminsOnly("use the table " + table.name() + ", whose location is unknown");
    }
  }

  void checkNew(CatalogTable table) {
    Scala.optional(table.provider()).ifPresent(SourceRules::checkProvider);
    checkStorage(table.storage());
    checkOptions(Scala.javaMap(table.properties()));
  }

  void checkStorage(CatalogStorageFormat storage) {
    Scala.optional(storage.locationUri()).map(Path::new).ifPresent(roots::checkPath);
    Stream.of(storage.serde(), storage.inputFormat(), storage.outputFormat())
        .flatMap(name -> Scala.optional(name).stream())
        .forEach(SourceRules::checkFormatClass);
    checkOptions(Scala.javaMap(storage.properties()));
  }

  static void checkProvider(String provider) {
    if (!PROVIDERS.contains(provider.toLowerCase(Locale.ROOT))) {
      throw Denied.adminsOnly("use the source " + provider);
    }
  }

  static void checkFormatClass(String name) {
    if (!FORMAT_CLASS.matcher(name).matches()) {
      throw Denied.adminsOnly("use the class " + name);
    }
  }

  void checkOptions(Map<String, String> options) {
    boolean jdbc = options.keySet().stream().anyMatch("url"::equalsIgnoreCase);
    options.forEach((key, value) -> checkOption(key, String.valueOf(value), jdbc));
  }

  private void checkOption(String name, String value, boolean jdbc) {
    String key = name.toLowerCase(Locale.ROOT);
    if (value.contains("${")) {
      throw Denied.adminsOnly("put ${ into the option " + name);
    } else if (key.equals("url")) {
      roots.checkUrl(value);
    } else if (PATH_OPTIONS.contains(key)) {
      roots.checkPath(value);
    } else if (CLASS_OPTIONS.contains(key)) {
      checkFormatClass(value);
    } else if (jdbc ? !JDBC_OPTION.matcher(key).matches() : reaches(key, value)) {
      throw Denied.adminsOnly("use the option " + name);
    }
  }

  private static boolean reaches(String key, String value) {
    return (CODEC_OPTION.matcher(key).matches() && value.contains("."))
        || (REACHING_OPTION.matcher(key).matches() && !HARMLESS_OPTION.matcher(key).matches());
  }
}
