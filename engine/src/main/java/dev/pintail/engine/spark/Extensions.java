package dev.pintail.engine.spark;

import dev.pintail.engine.spark.access.AccessControl;
import dev.pintail.engine.spark.catalog.InformationSchema;
import dev.pintail.engine.spark.files.FileDetection;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.classic.SparkSession$;

/** What every session adds to Spark: the user's extensions, then ours. */
final class Extensions {
  private Extensions() {}

  static SparkSessionExtensions of(SparkContext context, AccessControl access) {
    SparkSessionExtensions extensions = new SparkSessionExtensions();
    SparkSession$.MODULE$.org$apache$spark$sql$classic$SparkSession$$loadExtensions(extensions);
    SparkSession$.MODULE$.org$apache$spark$sql$classic$SparkSession$$applyExtensions(
        context, extensions);
    extensions.injectResolutionRule(InformationSchema::new);
    access.install(extensions);
    FileDetection.install(extensions, access);
    return extensions;
  }
}
