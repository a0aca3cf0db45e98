/** Opens the catalog of databases, tables, partitions and functions. */
@NullMarked
package dev.pintail.metastore;

import org.jspecify.annotations.NullMarked;
