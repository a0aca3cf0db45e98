/** The catalog and the types, laid out as JDBC describes them. */
@NullMarked
package dev.pintail.server.metadata;

import org.jspecify.annotations.NullMarked;
