/** Turns Catalyst's values into column batches, formatted as the peer formats them. */
@NullMarked
package dev.pintail.engine.spark.rows;

import org.jspecify.annotations.NullMarked;
