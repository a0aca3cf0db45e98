package dev.pintail.it.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Processes;
import dev.pintail.it.harness.ServerProcess;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import java.net.Socket;
import java.sql.DriverManager;
import java.util.HexFormat;
import java.util.Set;
import java.util.stream.Collectors;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.junit.jupiter.api.Test;

/** A client with the wrong settings is refused at once, and someone is told what to change. */
@HangGuard
class WrongClientIT {
  private static final String PLAIN_LOGIN = "0100000005504c41494e" + "020000000400610062";

  private final ServerProcess server = SharedServer.get();

  @Test
  void aBinaryClientOnTheHttpPortIsToldWhatToAdd() {
    String url = "jdbc:hive2://localhost:" + server.httpPort() + "/default";

    assertThatThrownBy(() -> DriverManager.getConnection(url, "ann", ""))
        .hasMessageContaining(";transportMode=http;httpPath=cliservice");
    assertThatThrownBy(() -> DriverManager.getConnection(url + ";auth=noSasl", "ann", ""))
        .hasStackTraceContaining(";transportMode=http;httpPath=cliservice");
    awaitLog("this is the HTTP port");
  }

  @Test
  void anHttpClientOnTheBinaryPortOrTheWrongPathIsRefused() {
    String binaryPort = server.jdbcUrl() + ";transportMode=http;httpPath=cliservice";
    String wrongPath = server.httpUrl().replace("cliservice", "other");

    assertThatThrownBy(() -> DriverManager.getConnection(binaryPort, "ann", ""))
        .hasMessageContaining("400");
    assertThatThrownBy(() -> DriverManager.getConnection(wrongPath, "ann", ""))
        .hasMessageContaining("404");
    awaitLog("set hive.server2.transport.mode to http or all");
    awaitLog("hive.server2.thrift.http.path is cliservice");
  }

  @Test
  void aTlsClientGetsAnAlert() throws Exception {
    for (int port : new int[] {server.port(), server.httpPort()}) {
      try (SSLSocket tls =
          (SSLSocket) SSLSocketFactory.getDefault().createSocket("localhost", port)) {
        String client = ":" + tls.getLocalPort() + ": ";
        assertThatThrownBy(tls::startHandshake)
            .isInstanceOf(SSLHandshakeException.class)
            .hasMessageContaining("handshake_failure");
        awaitLog(client + "The client speaks TLS, but hive.server2.use.SSL is false");
      }
    }
  }

  @Test
  void aKerberosClientIsToldThatAuthenticationIsOff() throws Exception {
    assertThat(exchange("0100000006475353415049"))
        .contains("GSSAPI", "hive.server2.authentication");
  }

  @Test
  void anOversizedMessageIsRefusedBeforeItIsSent() throws Exception {
    String oneAndAHalfGigabytes = "59682f00";

    assertThat(exchange(PLAIN_LOGIN + oneAndAHalfGigabytes)).contains("max.message.size");
    assertThat(exchange("80010001" + oneAndAHalfGigabytes)).contains("max.message.size");
    assertThat(exchange("01" + oneAndAHalfGigabytes)).contains("SASL message may have at most");
  }

  @Test
  void aHealthCheckLogsNothing() throws Exception {
    Set<String> before = server.log().lines().collect(Collectors.toSet());
    for (int port : new int[] {server.port(), server.httpPort()}) {
      try (Socket socket = new Socket("localhost", port)) {
        socket.shutdownOutput();
        assertThat(socket.getInputStream().read()).isEqualTo(-1);
      }
      try (Socket reset = new Socket("localhost", port)) {
        reset.setSoLinger(true, 0);
      }
    }
    // One refusal, to show that the log is up to date.
    exchange("ff");

    assertThat(server.log().lines().filter(line -> !before.contains(line)))
        .filteredOn(line -> line.matches("(?i).*(connection|refused|jetty|socket|thrift).*"))
        .singleElement()
        .asString()
        .contains("speaks neither SASL nor");
  }

  private String exchange(String hex) throws IOException {
    try (Socket socket = new Socket("localhost", server.port())) {
      socket.getOutputStream().write(HexFormat.of().parseHex(hex));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  private void awaitLog(String text) {
    Processes.await("the log to say: " + text, () -> server.log().contains(text));
  }
}
