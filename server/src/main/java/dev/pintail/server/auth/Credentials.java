package dev.pintail.server.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import javax.security.sasl.SaslException;

/** A user name and a password as either transport carries them. Not a record, which would print. */
final class Credentials {
  static final String BASIC_CHALLENGE = "Basic realm=\"Pintail\"";

  private final String user;
  private final String password;

  private Credentials(String user, String password) {
    this.user = user.isEmpty() ? Caller.ANONYMOUS : user;
    this.password = password;
  }

  /** Reads {@code authzid NUL user NUL password}. The first part is unchecked, so it is unused. */
  static Credentials ofSaslPlain(byte[] message) throws SaslException {
    String[] parts = new String(message, UTF_8).split("\0", -1);
    if (parts.length != 3) {
      throw new SaslException("The SASL PLAIN message does not hold a user name and a password.");
    }
    return new Credentials(parts[1], parts[2]);
  }

  static Credentials ofBasicHeader(String authorization) throws SaslException {
    String[] header = authorization.strip().split(" +", 2);
    if (header.length != 2 || !header[0].equalsIgnoreCase("Basic")) {
      throw new SaslException(
          "With this hive.server2.authentication, the Authorization header must be Basic.");
    }
    try {
      String[] parts = new String(Base64.getDecoder().decode(header[1]), UTF_8).split(":", 2);
      return new Credentials(parts[0], parts.length == 2 ? parts[1] : "");
    } catch (IllegalArgumentException e) {
      throw new SaslException("The Authorization header is not valid Base64.", e);
    }
  }

  /** Returns the user, if the check accepts the password. */
  String logIn(PasswordCheck check) throws SaslException {
    return check.check(user, password);
  }
}
