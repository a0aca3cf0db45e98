/** Answers clients' questions about the catalog. */
@NullMarked
package dev.pintail.engine.spark.catalog;

import org.jspecify.annotations.NullMarked;
