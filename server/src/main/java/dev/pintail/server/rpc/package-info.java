/** The Thrift edge: decodes a call, delegates it and encodes the reply. */
@NullMarked
package dev.pintail.server.rpc;

import org.jspecify.annotations.NullMarked;
