/** Spark's catalog interface over the stored rows. All use of Spark's private API is here. */
@NullMarked
package dev.pintail.metastore.spark;

import org.jspecify.annotations.NullMarked;
