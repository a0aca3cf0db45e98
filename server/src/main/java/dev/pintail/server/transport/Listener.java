package dev.pintail.server.transport;

import dev.pintail.server.rpc.Dispatcher;
import dev.pintail.server.session.Sessions;

/** A port that is taken. Clients who connect before {@link #serve} wait in its backlog. */
public interface Listener extends AutoCloseable {
  void serve(Dispatcher dispatcher, Sessions sessions);

  String jdbcUrl();

  /** Frees the port. Connections that are open may still finish their calls. */
  void stopAccepting();

  /** Frees the port and drops every connection. */
  @Override
  void close();
}
