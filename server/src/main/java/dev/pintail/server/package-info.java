/** The HiveServer2-compatible server, put together from the packages below. */
@NullMarked
package dev.pintail.server;

import org.jspecify.annotations.NullMarked;
