/** Lets sessions share tables: each reads one version, and that version is the latest. */
@NullMarked
package dev.pintail.engine.spark.tables;

import org.jspecify.annotations.NullMarked;
