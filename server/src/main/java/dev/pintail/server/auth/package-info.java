/** Who a client is, and what that user may do. */
@NullMarked
package dev.pintail.server.auth;

import org.jspecify.annotations.NullMarked;
