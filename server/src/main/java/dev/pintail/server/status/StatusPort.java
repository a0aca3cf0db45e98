package dev.pintail.server.status;

import static dev.pintail.server.config.ServiceSettings.STATUS_HOST;
import static dev.pintail.server.config.ServiceSettings.STATUS_PORT;

import dev.pintail.engine.Engine;
import dev.pintail.engine.QueryRecord;
import dev.pintail.server.auth.Authentication;
import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.history.QueryHistory;
import dev.pintail.server.session.Sessions;
import dev.pintail.server.transport.Endpoint;
import dev.pintail.server.transport.Tls;
import dev.pintail.server.transport.http.Jetty;
import dev.pintail.server.transport.http.SiteCheck;
import java.io.IOException;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The port of the status page, {@code /metrics} and {@code /health}. */
public final class StatusPort implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StatusPort.class);
  private static final int MOST_THREADS = 16;
  private static final int MOST_CONNECTIONS = 500;
  private static final long IDLE_MILLIS = 30_000;

  private final Server jetty = Jetty.server("status", MOST_THREADS);
  private final Metrics metrics = new Metrics();
  private final StatusHandler handler;
  private final String url;
  private @Nullable Health health;

  /** Takes the port, and answers on it that the server is starting. */
  public StatusPort(ServerConfig config, Authentication authentication, @Nullable Tls tls) {
    Endpoint endpoint = new Endpoint(config, STATUS_HOST, STATUS_PORT);
    ServerConnector connector = connector(tls);
    connector.setHost(endpoint.address().getAddress().getHostAddress());
    connector.setPort(endpoint.address().getPort());
    connector.setIdleTimeout(IDLE_MILLIS);
    handler =
        new StatusHandler(
            SiteCheck.withPages(config, authentication), new Visitors(config, authentication));
    jetty.addConnector(connector);
    jetty.addBean(new NetworkConnectionLimit(MOST_CONNECTIONS, connector));
    jetty.setHandler(handler);
    try {
      open(connector, !config.isGiven(STATUS_PORT));
      jetty.start();
    } catch (Exception e) {
      close();
      throw endpoint.cannotListen(e instanceof IOException known ? known : new IOException(e));
    }
    url = (tls == null ? "http://" : "https://") + endpoint.authority(connector.getLocalPort());
  }

  public String url() {
    return url;
  }

  public synchronized void serve(Engine engine, Sessions sessions, QueryHistory history) {
    health = new Health(engine, sessions);
    metrics.watch(engine.monitor(), sessions);
    handler.serve(new Pages(new Overview(engine.monitor(), sessions, history), metrics, health));
  }

  /** Counts a statement that has ended. */
  public void count(QueryRecord query) {
    metrics.count(query);
  }

  @Override
  public synchronized void close() {
    try {
      jetty.stop();
    } catch (Exception e) {
      LOG.warn("The status port did not stop cleanly", e);
    }
    metrics.close();
    if (health != null) {
      health.close();
    }
  }

  private ServerConnector connector(@Nullable Tls tls) {
    HttpConfiguration settings = new HttpConfiguration();
    settings.setSendServerVersion(false);
    // A Kerberos ticket from Active Directory can be this large.
    settings.setRequestHeaderSize(64 << 10);
    HttpConnectionFactory http = new HttpConnectionFactory(settings);
    if (tls == null) {
      return new ServerConnector(jetty, 1, 1, http);
    }
    settings.addCustomizer(new SecureRequestCustomizer(false));
    return new ServerConnector(jetty, 1, 1, Jetty.tlsBefore(http, tls), http);
  }

  private static void open(ServerConnector connector, boolean anyPortWillDo) throws IOException {
    try {
      connector.open();
    } catch (IOException taken) {
      if (!anyPortWillDo) {
        throw taken;
      }
      connector.setPort(0);
      connector.open();
    }
  }
}
