package dev.pintail.server.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.server.ScriptedStatement;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.alias.CredentialProvider;
import org.apache.hadoop.security.alias.CredentialProviderFactory;
import org.apache.hive.service.rpc.thrift.TCLIService;
import org.apache.hive.service.rpc.thrift.TExecuteStatementReq;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.transport.TSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TlsTest extends SecureFixture {
  private static final String AES_128 = "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256";

  @TempDir static Path folder;
  private static KeyStores stores;

  @BeforeAll
  static void makeKeys() throws Exception {
    stores = KeyStores.create(folder);
  }

  @BeforeEach
  void useTls() {
    set("use.SSL", "true", "keystore.path", stores.keys().toString());
    set("keystore.password", KeyStores.PASSWORD);
  }

  @ParameterizedTest
  @EnumSource
  void servesAClientThatTrustsIt(Transport transport) throws Exception {
    serve();

    assertThat(logIn(trusting(url(transport)), "ann", "x").user()).isEqualTo("ann");
    assertThat(log()).doesNotContain("Refused", KeyStores.PASSWORD);
  }

  @ParameterizedTest
  @EnumSource
  void tellsAClientWithoutTlsWhatItNeeds(Transport transport) {
    serve();

    assertRefused(() -> logIn(url(transport).replace(";ssl=true", ""), "ann", "x"));
    assertRefused(() -> logIn(url(transport).replace(";ssl=true", ";auth=noSasl"), "ann", "x"));
    assertThat(log()).contains("hive.server2.use.SSL is true. Add ssl=true");
  }

  @ParameterizedTest
  @EnumSource
  void logsAClientThatDoesNotTrustIt(Transport transport) throws Exception {
    serve();

    assertRefused(() -> logIn(url(transport), "ann", "x"));
    awaitLog("The client must trust the certificate in hive.server2.keystore.path");
  }

  @Test
  void namesTheWrongTransportBehindTls() {
    serve();
    String binary = "jdbc:hive2://localhost:" + port(Transport.HTTP) + "/;ssl=true";
    String http = url(Transport.BINARY) + ";transportMode=http;httpPath=cliservice";

    assertRefused(() -> logIn(trusting(binary), "ann", "x"));
    assertRefused(() -> logIn(trusting(http), "ann", "x"));
    assertThat(log()).contains("this is the HTTP port", "this is the binary port");
  }

  @ParameterizedTest
  @EnumSource
  void aHealthCheckLogsNothing(Transport transport) throws Exception {
    serve();
    try (Socket check = new Socket(InetAddress.getLoopbackAddress(), port(transport))) {
      check.shutdownOutput();
      assertThat(check.getInputStream().read()).isEqualTo(-1);
    }

    assertThat(log()).isEmpty();
  }

  @Test
  void noticesAHangUpButNotAWaitInASynchronousCall() throws Exception {
    serve();
    SSLSocket socket = connect(Transport.BINARY);
    TCLIService.Client client = new TCLIService.Client(new TBinaryProtocol(new TSocket(socket)));
    TExecuteStatementReq request =
        new TExecuteStatementReq(client.OpenSession(new TOpenSessionReq()).getSessionHandle(), "q");
    client.send_ExecuteStatement(request);
    assertThat(engine.closedSessions.tryAcquire(800, TimeUnit.MILLISECONDS)).isFalse();
    engine.statements.take().finish();
    assertThat(client.recv_ExecuteStatement().isSetOperationHandle()).isTrue();

    client.send_ExecuteStatement(request);
    ScriptedStatement second = engine.statements.take();
    socket.close();
    second.closed.join();
  }

  @Test
  void honoursVersionsAndCipherSuites() throws Exception {
    set("hive.ssl.protocol.blacklist", "SSLv3, TLSv1.3");
    serve(
        "binary.include.ciphersuites",
        AES_128,
        "http.exclude.ciphersuites",
        ".*_256_.*,.*CHACHA.*");

    for (Transport transport : Transport.values()) {
      try (SSLSocket socket = connect(transport)) {
        SSLSession session = socket.getSession();
        assertThat(session.getProtocol()).isEqualTo("TLSv1.2");
        assertThat(session.getCipherSuite()).isEqualTo(AES_128);
      }
      try (SSLSocket socket = connect(transport)) {
        socket.setEnabledProtocols(new String[] {"TLSv1.3"});
        assertThatThrownBy(socket::startHandshake).isInstanceOf(IOException.class);
      }
    }
  }

  @Test
  void takesThePasswordFromACredentialProvider() throws Exception {
    String path = "localjceks://file" + folder.resolve("secrets.jceks");
    Configuration hadoop = new Configuration();
    hadoop.set("hadoop.security.credential.provider.path", path);
    CredentialProvider provider = CredentialProviderFactory.getProviders(hadoop).get(0);
    provider.createCredentialEntry(
        "hive.server2.keystore.password", KeyStores.PASSWORD.toCharArray());
    provider.flush();
    serve("keystore.password", "", "hadoop.security.credential.provider.path", path);

    assertThat(logIn(trusting(url(Transport.BINARY)), "ann", "x").user()).isEqualTo("ann");
  }

  @Test
  void aKeyStoreThatCannotServeStopsTheStart() throws Exception {
    assertStartFails("include.ciphersuites leaves nothing", "binary.include.ciphersuites", "ROT13");
    assertStartFails("has no private key", "keystore.path", stores.trust().toString());
    assertStartFails("keystore.password does not open", "keystore.password", "wrong");
    Path pem = Files.writeString(folder.resolve("key.pem"), "-----BEGIN CERTIFICATE-----");
    assertStartFails("must name a JKS or PKCS12 key store", "keystore.path", pem.toString());
    assertStartFails("Cannot read", "keystore.path", folder.resolve("absent").toString());
    assertStartFails("needs hive.server2.keystore.path", "keystore.path", "");
  }

  private SSLSocket connect(Transport transport) throws Exception {
    return (SSLSocket)
        stores.context().getSocketFactory().createSocket("localhost", port(transport));
  }

  private static String trusting(String url) {
    return url + ";sslTrustStore=" + stores.trust() + ";trustStorePassword=" + KeyStores.PASSWORD;
  }
}
