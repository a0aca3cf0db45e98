package dev.pintail.engine.spark.write;

import dev.pintail.engine.PintailException;
import dev.pintail.engine.spark.support.Scala;
import dev.pintail.engine.spark.support.StatementLog;
import dev.pintail.engine.spark.tables.Lease;
import dev.pintail.engine.spark.tables.Mode;
import dev.pintail.engine.spark.tables.SharedTables;
import dev.pintail.engine.spark.tables.StoredSource;
import dev.pintail.metastore.spark.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.apache.spark.sql.catalyst.catalog.CatalogTableType;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.command.DDLUtils;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import scala.Option;

/**
 * OPTIMIZE. It replaces only the files that it read, so appends go on beside it, and it leaves a
 * folder alone if a write has replaced those files meanwhile.
 */
final class Optimize implements Write {
  static final String REFUSED = "PINTAIL_CANNOT_OPTIMIZE";

  private static final Pattern FILE_FILTER =
      Pattern.compile("(?i)pathGlobFilter|modified(Before|After)");

  private final WriteContext context;
  private final TableIdentifier name;
  private final Option<scala.collection.immutable.Map<String, String>> spec;

  Optimize(
      WriteContext context,
      TableIdentifier name,
      Option<scala.collection.immutable.Map<String, String>> spec) {
    this.context = context;
    this.name = name;
    this.spec = spec;
  }

  static PintailException refusal(String table, String why) {
    return new PintailException(REFUSED, "0A000", "Cannot optimize " + table + ": " + why + ".");
  }

  @Override
  public OptionalLong run() {
    return context.tables().during(new Lease(), this::optimize);
  }

  private OptionalLong optimize() {
    SharedTables tables = context.tables();
    CatalogTable table = context.entry(name);
    Function<CatalogStorageFormat, Rewriting> rewriting = rewriting(table);
    List<Compaction> folders = new ArrayList<>();
    for (CatalogTablePartition partition :
        context.partitions(table, spec, "OPTIMIZE ... PARTITION")) {
      folders.add(new Compaction(context, table, partition, rewriting.apply(partition.storage())));
    }
    if (table.partitionColumnNames().isEmpty()) {
      folders.add(new Compaction(context, table, null, rewriting.apply(table.storage())));
    }
    int removed = 0;
    int added = 0;
    try {
      tables.hold(Mode.STAGE, tables.keysOf(table));
      for (Compaction folder : folders) {
        tables.lease().throwIfCancelled();
        Compaction.Outcome outcome = folder.run();
        removed += outcome.removed();
        added += outcome.added();
      }
    } finally {
      tables.endWrite();
    }
    StatementLog.write("Replaced %d files by %d".formatted(removed, added));
    return OptionalLong.empty();
  }

  private Function<CatalogStorageFormat, Rewriting> rewriting(CatalogTable table) {
    if (table.tableType().equals(CatalogTableType.VIEW())) {
      throw refusal("it is a view");
    } else if (table.partitionColumnNames().isEmpty() && spec.isDefined()) {
      throw refusal("it has no partitions");
    } else if (table.partitionColumnNames().nonEmpty()
        && !Target.of(table, Scala.scalaMap(Map.of())).tracked()) {
      throw refusal("the catalog does not list its partitions. Run MSCK REPAIR TABLE first");
    } else if (DDLUtils.isHiveTable(table) && table.bucketSpec().isDefined()) {
      throw refusal("its buckets are Hive's");
    }
    LogicalPlan leaf =
        context.spark().table(name).queryExecution().analyzed().collectLeaves().head();
    if (StoredSource.in(leaf).isEmpty()) {
      throw refusal("it is not a table of plain files");
    } else if (leaf instanceof LogicalRelation source
        && source.relation() instanceof HadoopFsRelation files) {
      if (Scala.javaMap(files.options()).keySet().stream()
          .anyMatch(FILE_FILTER.asMatchPredicate())) {
        throw refusal("its options choose files by their names or times");
      }
      return any -> new SourceRewriting(context.spark(), files);
    } else if (!table.tableType().equals(CatalogTableType.MANAGED())) {
      throw refusal(
          "it is external, and a SerDe does not tell whether its files hold more than its columns");
    }
    return storage -> new SerdeRewriting(table, storage);
  }

  private PintailException refusal(String why) {
    return refusal(name.unquotedString(), why);
  }
}
