/** Translates Catalyst's plans into DuckDB's SQL, where the answer is exactly Spark's. */
@NullMarked
package dev.pintail.engine.spark.translate;

import org.jspecify.annotations.NullMarked;
