package dev.pintail.engine.spark.support;

import dev.pintail.engine.spark.support.Oversight.NamedExtensions;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;

/** Refuses what the statement's user may not read. The native engine asks before each scan. */
public interface ReadGuard {
  String DENIED = "PINTAIL_ACCESS_DENIED";

  static ReadGuard of(SparkSession spark) {
    return ((NamedExtensions) ((org.apache.spark.sql.classic.SparkSession) spark).extensions())
        .guard();
  }

  void checkListed(List<Path> files);

  void checkCached(SparkSession spark, InMemoryRelation cached);
}
