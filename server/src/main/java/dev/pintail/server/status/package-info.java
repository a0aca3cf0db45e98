/** What operators see over HTTP: the status page, metrics and health. */
@NullMarked
package dev.pintail.server.status;

import org.jspecify.annotations.NullMarked;
