/** Checks passwords against a directory. */
@NullMarked
package dev.pintail.server.auth.ldap;

import org.jspecify.annotations.NullMarked;
