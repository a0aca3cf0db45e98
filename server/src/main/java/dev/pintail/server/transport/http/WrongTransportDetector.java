package dev.pintail.server.transport.http;

import dev.pintail.server.transport.Endpoint;
import dev.pintail.server.transport.Greeting;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells a binary or TLS client of the HTTP port, in its own protocol, what it should change. */
final class WrongTransportDetector extends AbstractConnectionFactory
    implements ConnectionFactory.Detecting {
  private static final Logger LOG = LoggerFactory.getLogger(WrongTransportDetector.class);
  private static final int LINGER_MILLIS = 2000;

  private final String notBinary;

  WrongTransportDetector(String urlOptions) {
    super("wrong-transport");
    notBinary =
        "The client speaks the binary transport, but this is the HTTP port. Add "
            + urlOptions
            + " to its URL, or set hive.server2.transport.mode to binary or all and connect to"
            + " hive.server2.thrift.port.";
  }

  @Override
  public Detection detect(ByteBuffer buffer) {
    if (!buffer.hasRemaining()) {
      return Detection.NEED_MORE_BYTES;
    }
    return switch (greetingOf(buffer)) {
      case SASL, RAW_THRIFT, TLS -> Detection.RECOGNIZED;
      case HTTP, UNKNOWN -> Detection.NOT_RECOGNIZED;
    };
  }

  @Override
  public Connection newConnection(Connector connector, EndPoint endPoint) {
    return configure(new RefusedConnection(connector, endPoint), connector, endPoint);
  }

  private static Greeting greetingOf(ByteBuffer buffer) {
    return Greeting.of(Byte.toUnsignedInt(buffer.get(buffer.position())));
  }

  private final class RefusedConnection extends AbstractConnection implements Connection.UpgradeTo {
    private Greeting greeting = Greeting.UNKNOWN;

    RefusedConnection(Connector connector, EndPoint endPoint) {
      super(endPoint, connector.getExecutor());
    }

    @Override
    public void onUpgradeTo(ByteBuffer firstBytes) {
      greeting = greetingOf(firstBytes);
    }

    @Override
    public void onOpen() {
      super.onOpen();
      EndPoint client = getEndPoint();
      String reason = greeting == Greeting.TLS ? Greeting.NO_TLS : notBinary;
      LOG.warn("Refused {}: {}", Endpoint.describe(client.getRemoteSocketAddress()), reason);
      client.setIdleTimeout(LINGER_MILLIS);
      Runnable linger =
          () -> {
            client.shutdownOutput();
            fillInterested();
          };
      client.write(Callback.from(linger, client::close), ByteBuffer.wrap(greeting.refusal(reason)));
    }

    /** Discards input, because closing with some unread could cost the client the refusal. */
    @Override
    public void onFillable() {
      try {
        if (getEndPoint().fill(BufferUtil.allocate(getInputBufferSize())) < 0) {
          close();
        } else {
          fillInterested();
        }
      } catch (IOException e) {
        getEndPoint().close(e);
      }
    }
  }
}
