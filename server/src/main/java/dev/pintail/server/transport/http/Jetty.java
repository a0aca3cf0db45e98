package dev.pintail.server.transport.http;

import dev.pintail.server.support.Threads;
import dev.pintail.server.transport.Tls;
import java.util.concurrent.ThreadFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;

/** What the HTTP transport and the status port set up alike. */
public final class Jetty {
  private static final int FEWEST_THREADS = 2;

  private Jetty() {}

  /** A server whose threads do not keep the process alive. */
  public static Server server(String purpose, int mostThreads) {
    ThreadFactory threads = Threads.named(purpose);
    QueuedThreadPool pool =
        new QueuedThreadPool(mostThreads, FEWEST_THREADS) {
          @Override
          public Thread newThread(Runnable task) {
            return threads.newThread(task);
          }
        };
    // By default only one idle thread ends each minute.
    pool.setMaxEvictCount(mostThreads);
    return new Server(
        pool, new ScheduledExecutorScheduler("pintail-" + purpose + "-timer", true), null);
  }

  public static SslConnectionFactory tlsBefore(ConnectionFactory next, Tls tls) {
    SslContextFactory.Server settings = new SslContextFactory.Server();
    settings.setSslContext(tls.context());
    settings.setIncludeProtocols(tls.protocols());
    settings.setIncludeCipherSuites(tls.httpCiphers());
    return new SslConnectionFactory(settings, next.getProtocol());
  }
}
