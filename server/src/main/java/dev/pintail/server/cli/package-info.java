/** {@code bin/spark-sql}: SQL from arguments, files, a pipe or a terminal, without a server. */
@NullMarked
package dev.pintail.server.cli;

import org.jspecify.annotations.NullMarked;
