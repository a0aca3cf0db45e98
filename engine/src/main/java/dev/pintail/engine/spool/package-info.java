/** Holds results between the engine that produces them and the client that fetches them. */
@NullMarked
package dev.pintail.engine.spool;

import org.jspecify.annotations.NullMarked;
