/** Runs Pintail's scripts and servers from outside, as a user would. */
@NullMarked
package dev.pintail.it.harness;

import org.jspecify.annotations.NullMarked;
