/** The server's settings, each declared once. */
@NullMarked
package dev.pintail.server.config;

import org.jspecify.annotations.NullMarked;
