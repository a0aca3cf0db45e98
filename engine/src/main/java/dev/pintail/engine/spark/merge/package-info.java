/**
 * Joins data files in their own format. No value is read as a table's type or written from one, so
 * none can change, whatever the table declares.
 */
@NullMarked
package dev.pintail.engine.spark.merge;

import org.jspecify.annotations.NullMarked;
