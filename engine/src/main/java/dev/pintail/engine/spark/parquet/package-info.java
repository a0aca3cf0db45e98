/** Decides which Parquet files DuckDB reads as Spark does, and how to name them to it. */
@NullMarked
package dev.pintail.engine.spark.parquet;

import org.jspecify.annotations.NullMarked;
