package dev.pintail.server.auth;

import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.config.ServerSettings;
import javax.security.sasl.SaslException;
import javax.security.sasl.SaslServer;

/** Every decision about who gets in, for both transports. Failures' messages reach the client. */
public interface Authentication {
  static Authentication of(ServerConfig config) {
    return switch (config.get(ServerSettings.AUTHENTICATION)) {
      case NONE, NOSASL -> new TrustingAuthentication();
    };
  }

  /** Whether to serve clients that do not log in: raw Thrift, and HTTP without credentials. */
  boolean allowsNoLogin();

  /**
   * Starts a login on the binary port. The completed server's authorization id names the user.
   *
   * @throws SaslException if the mechanism is not offered
   */
  SaslServer startSasl(String mechanism) throws SaslException;

  /** Returns the user whom an HTTP {@code Authorization} header proves. */
  String logInOverHttp(String authorization) throws SaslException;

  /** The {@code WWW-Authenticate} header of a refusal. */
  String httpChallenge();

  /** Whether {@code login} may open sessions as {@code user}. */
  boolean mayActAs(String login, String user);

  /** Whether the user may run code and reach any path as the server's account. */
  boolean isAdmin(String user);
}
