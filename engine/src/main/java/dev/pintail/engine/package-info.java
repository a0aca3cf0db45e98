/** What the engine offers the server: SQL in; column batches and coded errors out. */
@NullMarked
package dev.pintail.engine;

import org.jspecify.annotations.NullMarked;
