package dev.pintail.server.status;

import com.google.common.net.InetAddresses;
import dev.pintail.server.auth.Authentication;
import dev.pintail.server.auth.Caller;
import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.config.ServiceSettings;
import dev.pintail.server.transport.http.HttpLogin;
import java.net.InetSocketAddress;
import java.util.Objects;
import javax.security.sasl.SaslException;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;

/** Finds out who sent a request, and whether another site made their browser send it. */
final class Visitors {
  /** A page of another site cannot add a header without a consent that is never given. */
  static final String OWN_PAGE_HEADER = "X-Pintail-Request";

  private final Authentication authentication;
  private final HttpLogin login;
  private final String host;

  Visitors(ServerConfig config, Authentication authentication) {
    this.authentication = authentication;
    this.login = new HttpLogin(config, authentication);
    this.host = config.get(ServiceSettings.STATUS_HOST);
  }

  Visitor identify(Request request, Response response) throws SaslException {
    if (authentication.allowsNoLogin()) {
      return new Visitor(Caller.ANONYMOUS, true);
    }
    try {
      String user = Objects.requireNonNull(login.identify(request, response));
      return new Visitor(user, authentication.isAdmin(user));
    } catch (SaslException e) {
      login
          .challenges()
          .forEach(each -> response.getHeaders().add(HttpHeader.WWW_AUTHENTICATE, each));
      throw e;
    }
  }

  /**
   * Without a login, loopback is the only protection, and any site can point a name of its own at
   * it.
   */
  boolean usesForeignName(Request request) {
    String name = Request.getServerName(request);
    return authentication.allowsNoLogin()
        && request.getConnectionMetaData().getLocalSocketAddress()
            instanceof InetSocketAddress local
        && local.getAddress().isLoopbackAddress()
        && !name.equalsIgnoreCase("localhost")
        && !name.equalsIgnoreCase(host)
        && !InetAddresses.isUriInetAddress(name);
  }

  static boolean mayBeCrossSite(Request request) {
    String site = request.getHeaders().get("Sec-Fetch-Site");
    return !request.getHeaders().contains(OWN_PAGE_HEADER)
        || (site != null && !site.equals("same-origin"));
  }
}
