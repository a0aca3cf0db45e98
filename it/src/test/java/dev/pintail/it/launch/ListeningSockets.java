package dev.pintail.it.launch;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The addresses on which one process takes TCP connections or UDP packets, from Linux's /proc. */
final class ListeningSockets {
  private static final String TCP_LISTENING = "0A";
  private static final String UDP_UNCONNECTED = "07";

  private ListeningSockets() {}

  static List<InetSocketAddress> of(long pid) throws IOException {
    Path process = Path.of("/proc/" + pid);
    Set<String> own = descriptors(process);
    List<InetSocketAddress> addresses = new ArrayList<>();
    for (String table : List.of("tcp", "tcp6", "udp", "udp6")) {
      Path file = process.resolve("net").resolve(table);
      String state = table.startsWith("tcp") ? TCP_LISTENING : UDP_UNCONNECTED;
      for (String line : Files.exists(file) ? Files.readAllLines(file) : List.<String>of()) {
        String[] fields = line.strip().split("\\s+", -1);
        if (fields[3].equals(state) && own.contains("socket:[" + fields[9] + "]")) {
          addresses.add(parse(fields[1]));
        }
      }
    }
    return addresses;
  }

  private static Set<String> descriptors(Path process) throws IOException {
    Set<String> targets = new HashSet<>();
    try (Stream<Path> links = Files.list(process.resolve("fd"))) {
      for (Path link : links.toList()) {
        try {
          targets.add(Files.readSymbolicLink(link).toString());
        } catch (NoSuchFileException closedMeanwhile) {
          // It is not listening, then.
        }
      }
    }
    return targets;
  }

  /** The kernel prints an address as 32-bit words in the machine's byte order. */
  private static InetSocketAddress parse(String text) throws IOException {
    int colon = text.indexOf(':');
    ByteBuffer bytes = ByteBuffer.allocate(colon / 2).order(ByteOrder.nativeOrder());
    for (int at = 0; at < colon; at += 8) {
      bytes.putInt(Integer.parseUnsignedInt(text.substring(at, at + 8), 16));
    }
    return new InetSocketAddress(
        InetAddress.getByAddress(bytes.array()), Integer.parseInt(text.substring(colon + 1), 16));
  }
}
