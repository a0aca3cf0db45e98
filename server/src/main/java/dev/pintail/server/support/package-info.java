/** Threads and safe log text. */
@NullMarked
package dev.pintail.server.support;

import org.jspecify.annotations.NullMarked;
