/** The public API, for running Pintail inside a program. No other package is meant for programs. */
@NullMarked
package dev.pintail.embed;

import org.jspecify.annotations.NullMarked;
