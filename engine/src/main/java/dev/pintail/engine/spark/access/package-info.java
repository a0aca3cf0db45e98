/** Keeps users who are not administrators from running code and from reaching other paths. */
@NullMarked
package dev.pintail.engine.spark.access;

import org.jspecify.annotations.NullMarked;
