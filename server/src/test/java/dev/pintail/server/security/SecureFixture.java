package dev.pintail.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.PintailException;
import dev.pintail.engine.SessionOptions;
import dev.pintail.server.PintailServer;
import dev.pintail.server.ScriptedEngine;
import dev.pintail.server.config.ServerConfig;
import java.io.StringWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.transport.TMemoryBuffer;
import org.apache.thrift.transport.TMemoryInputTransport;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/**
 * A server on real sockets, without Spark, and its log. Keys may leave out {@code hive.server2.}.
 */
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class SecureFixture {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final ScriptedEngine engine = new ScriptedEngine();
  final Map<String, String> settings = new HashMap<>();
  PintailServer server;

  private final StringWriter log = new StringWriter();
  private final Logger logger = (Logger) LogManager.getLogger("dev.pintail");
  private final WriterAppender appender =
      WriterAppender.newBuilder().setName("test").setTarget(log).build();

  enum Transport {
    BINARY,
    HTTP
  }

  @BeforeEach
  final void watchTheLog() {
    appender.start();
    logger.addAppender(appender);
    logger.setAdditive(false);
    Configurator.setLevel("dev.pintail", Level.DEBUG);
  }

  @AfterEach
  final void stop() {
    if (server != null) {
      server.close();
    }
    logger.removeAppender(appender);
  }

  /** Takes keys and values in turn. */
  void set(String... pairs) {
    for (int i = 0; i < pairs.length; i += 2) {
      boolean whole = pairs[i].matches("(hive|spark|hadoop)\\..*");
      settings.put(whole ? pairs[i] : "hive.server2." + pairs[i], pairs[i + 1]);
    }
  }

  void serve(String... pairs) {
    set("thrift.port", "0", "thrift.http.port", "0");
    settings.putIfAbsent("hive.server2.transport.mode", "all");
    settings.putIfAbsent("spark.pintail.status.enabled", "false");
    set(pairs);
    server = PintailServer.bind(ServerConfig.of(settings));
    server.serve(engine);
  }

  void assertStartFails(String message, String... pairs) {
    assertThatThrownBy(() -> serve(pairs))
        .isInstanceOf(PintailException.class)
        .hasMessageContaining(message);
  }

  String log() {
    return log.toString();
  }

  /** For a line that the server may write after the client has its answer. */
  void awaitLog(String text) throws InterruptedException {
    while (!log().contains(text)) {
      Thread.sleep(10);
    }
  }

  /** The URL that the server announces. */
  String url(Transport transport) {
    return server.jdbcUrls().stream()
        .filter(url -> url.contains("transportMode=http") == (transport == Transport.HTTP))
        .findFirst()
        .orElseThrow();
  }

  int port(Transport transport) {
    return URI.create(url(transport).substring("jdbc:".length())).getPort();
  }

  /** Connects with Hive JDBC, and returns the session that the engine was asked for. */
  SessionOptions logIn(String url, String user, String password) throws SQLException {
    try (Connection connection = HiveJdbc.connect(url, user, password)) {
      assertThat(connection.getMetaData().getDatabaseProductName()).isEqualTo("Spark SQL");
      return engine.opened.remove();
    }
  }

  void assertRefused(ThrowingCallable login) {
    assertThatThrownBy(login).isInstanceOf(SQLException.class);
    assertThat(engine.opened).isEmpty();
  }

  static String basic(String user, String password) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  /** Posts an OpenSession that claims to come from "root". */
  HttpResponse<byte[]> open(String query, String... headers) throws Exception {
    TOpenSessionReq request = new TOpenSessionReq();
    request.setUsername("root");
    return post(client -> client.send_OpenSession(request), query, headers);
  }

  HttpResponse<byte[]> post(Call call, String query, String... headers) throws Exception {
    TMemoryBuffer body = new TMemoryBuffer(256);
    call.send(new TCLIService.Client(new TBinaryProtocol(body)));
    HttpRequest.Builder request =
        HttpRequest.newBuilder(
                URI.create("http://localhost:" + port(Transport.HTTP) + "/cliservice" + query))
            .POST(HttpRequest.BodyPublishers.ofByteArray(body.getArray(), 0, body.length()));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
  }

  /** A client whose {@code recv_} methods read the response. */
  static TCLIService.Client reader(HttpResponse<byte[]> response) throws TException {
    return new TCLIService.Client(new TBinaryProtocol(new TMemoryInputTransport(response.body()))) {
      {
        seqid_ = 1;
      }
    };
  }

  static String cookieOf(HttpResponse<?> response) {
    return response.headers().firstValue("Set-Cookie").orElseThrow().split(";", 2)[0];
  }

  interface Call {
    void send(TCLIService.Client client) throws TException;
  }
}
