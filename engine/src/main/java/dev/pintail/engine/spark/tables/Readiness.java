package dev.pintail.engine.spark.tables;

import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import dev.pintail.metastore.spark.Commits;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import dev.pintail.engine.spark.support.RunningPlan;
import java.util.Set;
import org.apache.spark.sql.classic.SparkSession;
import java.util.function.Supplier;

import dev.pintail.metastore.spark.Presence;
import org.apache.spark.sql.execution.command.RefreshTableCommand;

/** Keeps a query from reading a table that is half written, or whose folder has vanished. */
final class Readiness {
  private final Commits commits;

  Readiness(Commits commits) {
    this.commits = commits;
  }

  void settle(SparkSession spark, StoredSource source, Set<String> keys) {
    // The many roots of a pattern are mostly neighbours.
    source.roots().stream()
        .findFirst()
        .ifPresent(root -> commits.settleOthers(root, confOf(spark, source)));
    keys.forEach(commits::settle);
  }

  /** Call this once the source's list of files is up to date. */
  void requireFolder(SparkSession spark, StoredSource source) {
    CatalogTable table = source.table();
    if (table == null || table.storage().locationUri().isEmpty()) {
      return;
    }
    boolean hasFiles =
        source.index() instanceof InMemoryFileIndex listed && listed.leafFiles().nonEmpty();
    if (hasFiles && !Presence.isAwaited(table)) {
      return;
    }
    Presence presence = commits.presenceOf(table, confOf(spark, source));
    if (isRefreshing(spark, table)) {
      presence.accept();
    } else {
      presence.require();
      presence.noteArrival();
    }
  }

  private static boolean isRefreshing(SparkSession spark, CatalogTable table) {
    return RunningPlan.of(spark)
        .filter(
            running ->
                running.logical() instanceof RefreshTableCommand refresh
                    && TableKeys.of(refresh.tableIdent()).equals(TableKeys.of(table.identifier())))
        .isPresent();
  }

  private static Supplier<Configuration> confOf(SparkSession spark, StoredSource source) {
    CatalogTable table = source.table();
    return () ->
        table == null
            ? spark.sessionState().newHadoopConf()
            : spark.sessionState().newHadoopConfWithOptions(table.storage().properties());
  }
}
