package dev.pintail.engine.spark.write;

import dev.pintail.engine.spark.support.Scala;
import dev.pintail.engine.spark.support.StoredRows;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.catalyst.plans.logical.CommandResult;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.classic.SparkSession;
import org.apache.spark.sql.execution.datasources.InsertIntoHadoopFsRelationCommand;
import scala.Option;

/** Has Spark write rows into a hidden folder. */
final class SparkStager {
  private SparkStager() {}

  /** Returns the number of rows. */
  static long write(SparkSession spark, Content content, Path folder) {
    LogicalPlan command =
        new InsertIntoHadoopFsRelationCommand(
            folder,
            Scala.scalaMap(Map.of()),
            false,
            Scala.seq(content.partitionColumns()),
            content.buckets(),
            content.format(),
            content.options(),
            content.query(),
            SaveMode.Append,
            Option.empty(),
            Option.empty(),
            Content.namesOf(content.query()));
    CommandResult done = (CommandResult) Content.execution(spark, command).commandExecuted();
    return StoredRows.of(done.commandPhysicalPlan()).orElseThrow();
  }
}
