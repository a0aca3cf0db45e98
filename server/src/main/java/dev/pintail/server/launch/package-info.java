/** From a script's arguments and the conf folder to a running process, and back to none. */
@NullMarked
package dev.pintail.server.launch;

import org.jspecify.annotations.NullMarked;
