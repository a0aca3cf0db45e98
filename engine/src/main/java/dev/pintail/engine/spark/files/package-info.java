/** Applies detection to new CSV and JSON tables and to queries by path, and reads their files. */
@NullMarked
package dev.pintail.engine.spark.files;

import org.jspecify.annotations.NullMarked;
