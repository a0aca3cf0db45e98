/** What the binary and the HTTP port have in common. */
@NullMarked
package dev.pintail.server.transport;

import org.jspecify.annotations.NullMarked;
