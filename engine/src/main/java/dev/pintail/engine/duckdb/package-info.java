/** Embedded DuckDB, and the SQL that is sent to it. */
@NullMarked
package dev.pintail.engine.duckdb;

import org.jspecify.annotations.NullMarked;
