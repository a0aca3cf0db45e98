package dev.pintail.server.transport.http;

import static dev.pintail.server.config.ServerSettings.COOKIE_ENABLED;

import dev.pintail.server.auth.Authentication;
import dev.pintail.server.auth.Login;
import dev.pintail.server.config.ServerConfig;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import javax.security.sasl.SaslException;
import org.eclipse.jetty.http.HttpCookie;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;

/** Finds out who sent an HTTP request, from its cookie or else its credentials. */
public final class HttpLogin {
  private final Authentication authentication;
  private final AuthCookie cookie;
  private final boolean usesCookie;

  public HttpLogin(ServerConfig config, Authentication authentication) {
    this.authentication = authentication;
    this.cookie = new AuthCookie(config);
    this.usesCookie = config.get(COOKIE_ENABLED);
  }

  /**
   * Returns the user, or null for a client that needs no login. A fresh login adds a cookie to the
   * response.
   */
  public @Nullable String identify(Request request, Response response) throws SaslException {
    List<String> cookies =
        Request.getCookies(request).stream()
            .filter(each -> usesCookie && each.getName().equals(AuthCookie.NAME))
            .map(HttpCookie::getValue)
            .toList();
    Instant now = Instant.now();
    Optional<String> known =
        cookies.stream().flatMap(value -> cookie.verify(value, now).stream()).findFirst();
    if (known.isPresent()) {
      return known.get();
    }
    String authorization = request.getHeaders().get(HttpHeader.AUTHORIZATION);
    if (authorization == null) {
      // A client with a stale cookie has credentials, and sends them once it is refused.
      if (cookies.isEmpty() && authentication.allowsNoLogin()) {
        return null;
      }
      throw new SaslException("The request has neither credentials nor a valid cookie.");
    }
    Login login =
        authentication.logInOverHttp(
            authorization, Request.getRemoteAddr(request).replaceAll("[\\[\\]]", ""));
    if (login.proof() != null) {
      response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, login.proof());
    }
    if (usesCookie && acceptsCookies(request)) {
      response
          .getHeaders()
          .add(HttpHeader.SET_COOKIE, cookie.issue(login, now, request.isSecure()));
    }
    return login.user();
  }

  /** The {@code WWW-Authenticate} headers of a refusal. */
  public List<String> challenges() {
    return authentication.httpChallenges();
  }

  /**
   * The client of Python's thrift 0.16, which PyHive uses, crashes on any {@code Set-Cookie}. It
   * does not tell its version, and sends its credentials every time anyway.
   */
  private static boolean acceptsCookies(Request request) {
    String agent = request.getHeaders().get(HttpHeader.USER_AGENT);
    return agent == null || !agent.startsWith("Python/THttpClient");
  }
}
