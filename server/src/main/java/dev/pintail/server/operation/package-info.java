/** The life of a statement: queueing, running, stopping and fetching. */
@NullMarked
package dev.pintail.server.operation;

import org.jspecify.annotations.NullMarked;
