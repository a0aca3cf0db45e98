package dev.pintail.engine.spark.translate;

import dev.pintail.engine.spark.catalog.LakeFormats;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.regex.Pattern;
import org.apache.spark.internal.config.ConfigEntry;
import org.apache.spark.internal.config.ConfigEntry$;
import org.apache.spark.sql.internal.SQLConf;

/** Declines a session that changed a SQL setting whose effect on answers we have not proved. */
final class ProvedSettings {
  private static final String PREFIX = "spark.sql.";

  private static final String EXTENSIONS = "spark.sql.extensions";

  /** Settings that act during analysis or travel with expressions, and those that only tune. */
  private static final Pattern PROVED =
      Pattern.compile(
          String.join(
              "|",
              "(ansi|adaptive|artifact|catalog|cbo|cli|codegen|debug|execution|files|hive"
                  + "|inMemoryColumnarStorage|join|orc|avro|csv|json|redaction|scripting|shuffle"
                  + "|sources|statistics|streaming|thrift[sS]erver|ui|variable|warehouse)\\..*",
              "parquet\\.(compression\\..*|mergeSchema|outputTimestampType|writeLegacyFormat"
                  + "|filterPushdown.*|enableVectorizedReader|.*RebaseModeInWrite|output\\..*)",
              // Delta turns these on. Sources declines the tables that they affect.
              "parquet\\.fieldId\\..*",
              "autoBroadcastJoinThreshold|binaryOutputStyle|broadcastTimeout|caseSensitive",
              "catalogImplementation|datetime\\.java8API\\.enabled|defaultCatalog",
              "decimalOperations\\.allowPrecisionLoss|filesourceTableRelationCacheSize",
              "globalTempDatabase|groupBy(Aliases|Ordinal)|leafNodeDefaultParallelism",
              "mapKeyDedupPolicy|maxPlanStringLength|metadataCacheTTLSeconds|orderByOrdinal",
              "optimizer\\.(dynamicPartitionPruning|runtime).*|parser\\..*|queryExecutionListeners",
              "(timeType|geospatial|prioritizeOrdinalResolutionInSort)\\.enabled",
              "legacy\\.(allowParameterlessCount|allowStarWithSingleTableIdentifierInCount)",
              "legacy\\.(parseQueryWithoutEof|nullInEmptyListBehavior)",
              "optimizer\\.enable(Json|Csv)ExpressionOptimization",
              // OptimiserEffects looks at this one.
              "crossJoin\\.enabled",
              "maxMetadataStringLength|cteRecursion.*",
              "legacy\\.(parser\\..*|identifierClause|ctePrecedencePolicy|setopsPrecedence.*|viewSchema.*)",
              "session\\.timeZone|storeAssignmentPolicy|timestampType|legacy\\.timeParserPolicy",
              "legacy\\.(createHiveTableByDefault|hive\\.thriftServer\\..*|keepCommandOutputSchema)"));

  private ProvedSettings() {}

  static void check(SQLConf conf) {
    Scala.javaMap(conf.getAllConfs())
        .forEach(
            (key, value) -> {
              if (key.startsWith(PREFIX)
                  && !PROVED.matcher(key.substring(PREFIX.length())).matches()
                  && changesDefault(key, value)
                  && !(key.equals(EXTENSIONS) && LakeFormats.areOnlyExtensions(value))) {
                throw new Declined("the setting " + key);
              }
            });
  }

  /** A key that Spark does not know, such as one from an older release, changes nothing. */
  private static boolean changesDefault(String key, String value) {
    ConfigEntry<?> entry = ConfigEntry$.MODULE$.findEntry(key);
    return entry != null && !entry.defaultValueString().equalsIgnoreCase(value.strip());
  }
}
