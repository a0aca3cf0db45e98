/** Spares a session the parser and the analyser for a query like one that it has run before. */
@NullMarked
package dev.pintail.engine.spark.reuse;

import org.jspecify.annotations.NullMarked;
