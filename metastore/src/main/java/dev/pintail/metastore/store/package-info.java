/** The stored rows, over plain JDBC. Nothing here knows Spark. */
@NullMarked
package dev.pintail.metastore.store;

import org.jspecify.annotations.NullMarked;
