/**
 * Copies of Spark's cached tables in DuckDB, so that a cached table of any source runs natively.
 */
@NullMarked
package dev.pintail.engine.spark.cache;

import org.jspecify.annotations.NullMarked;
