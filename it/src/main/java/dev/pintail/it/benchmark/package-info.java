/** Times Pintail beside the Spark Thrift Server and DuckDB, and checks its answers. */
@NullMarked
package dev.pintail.it.benchmark;

import org.jspecify.annotations.NullMarked;
