package dev.pintail.server.auth;

import javax.security.sasl.SaslException;

/** Accepts or refuses a password, which may be empty. */
interface PasswordCheck {
  void check(String user, String password) throws SaslException;
}
