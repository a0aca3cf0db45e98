/** What is remembered of statements: the history and the audit log. */
@NullMarked
package dev.pintail.server.history;

import org.jspecify.annotations.NullMarked;
