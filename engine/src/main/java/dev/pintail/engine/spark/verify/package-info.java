/** Compares the answers of the two engines to one query. */
@NullMarked
package dev.pintail.engine.spark.verify;

import org.jspecify.annotations.NullMarked;
