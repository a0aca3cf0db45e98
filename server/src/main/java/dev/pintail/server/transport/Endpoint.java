package dev.pintail.server.transport;

import static dev.pintail.server.config.ServerSettings.BIND_HOST;

import dev.pintail.engine.PintailException;
import dev.pintail.server.config.ServerConfig;
import dev.pintail.server.config.Setting;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;

/** Where a listener is configured to listen. */
public final class Endpoint {
  public static final int BACKLOG = 1024;

  private final String host;
  private final Setting<Integer> portSetting;
  private final InetSocketAddress address;

  public Endpoint(ServerConfig config, Setting<Integer> portSetting) {
    this.host = config.get(BIND_HOST);
    this.portSetting = portSetting;
    try {
      address = new InetSocketAddress(InetAddress.getByName(host), config.get(portSetting));
    } catch (UnknownHostException e) {
      throw failure("The host %s in %s is not known.".formatted(host, BIND_HOST.key()), e);
    }
  }

  /** A client's address and port, without a name lookup. */
  public static String describe(SocketAddress client) {
    return client instanceof InetSocketAddress inet
        ? inet.getAddress().getHostAddress() + ":" + inet.getPort()
        : String.valueOf(client);
  }

  public InetSocketAddress address() {
    return address;
  }

  public String jdbcUrl(int boundPort) {
    String name = address.getAddress().isAnyLocalAddress() ? "localhost" : host;
    boolean bareIpv6 = name.contains(":") && !name.startsWith("[");
    return "jdbc:hive2://" + (bareIpv6 ? "[" + name + "]" : name) + ":" + boundPort + "/default";
  }

  /** Explains why the port could not be taken. */
  public PintailException cannotListen(IOException e) {
    String reason = String.valueOf((e.getCause() == null ? e : e.getCause()).getMessage());
    if (reason.contains("in use")) {
      return failure(
          "Port %d on %s is taken. Stop what uses it, or set %s."
              .formatted(address.getPort(), host, portSetting.key()),
          e);
    }
    return failure(
        "Cannot listen on port %d of %s: %s. Check %s and %s."
            .formatted(address.getPort(), host, reason, BIND_HOST.key(), portSetting.key()),
        e);
  }

  private static PintailException failure(String text, IOException cause) {
    return new PintailException("PINTAIL_CANNOT_LISTEN", "08001", text, cause);
  }
}
