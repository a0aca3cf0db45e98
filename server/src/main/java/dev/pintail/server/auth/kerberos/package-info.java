/** Accepts Kerberos tickets, over SASL and over HTTP. */
@NullMarked
package dev.pintail.server.auth.kerberos;

import org.jspecify.annotations.NullMarked;
