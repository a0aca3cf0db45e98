/** How Spark's tasks share one machine, and which queries go to a cluster. */
@NullMarked
package dev.pintail.engine.spark.schedule;

import org.jspecify.annotations.NullMarked;
