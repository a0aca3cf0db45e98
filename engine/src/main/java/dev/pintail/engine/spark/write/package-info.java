/** Runs the statements that write files, so that each happens whole or not at all. */
@NullMarked
package dev.pintail.engine.spark.write;

import org.jspecify.annotations.NullMarked;
