/** Thrift over HTTP. */
@NullMarked
package dev.pintail.server.transport.http;

import org.jspecify.annotations.NullMarked;
