package dev.pintail.server.auth;

import javax.security.sasl.SaslException;

/** Accepts or refuses a password. */
public interface PasswordCheck {
  /** Returns the name by which the server knows the user. */
  String check(String user, String password) throws SaslException;

  /** The one refusal that clients get, so that they cannot tell which users exist. */
  static SaslException refusal() {
    return new SaslException("The user name or password is wrong, or the user may not log in.");
  }
}
