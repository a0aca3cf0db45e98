package dev.pintail.server.security;

import static dev.pintail.server.security.TestKdc.REALM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.PintailException;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.PrivilegedActionException;
import java.security.PrivilegedExceptionAction;
import java.sql.Connection;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.FutureTask;
import javax.security.auth.Subject;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.apache.hive.service.rpc.thrift.TStatus;
import org.apache.hive.service.rpc.thrift.TStatusCode;
import org.ietf.jgss.GSSContext;
import org.ietf.jgss.GSSException;
import org.ietf.jgss.GSSManager;
import org.ietf.jgss.GSSName;
import org.ietf.jgss.Oid;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class KerberosTest extends SecureFixture {
  private static final String AUTH = "Authorization";
  private static final String SERVICE = "hive/localhost";
  private static final String PRINCIPAL = "authentication.kerberos.principal";
  private static final String KEYTAB = "authentication.kerberos.keytab";
  private static final String RULES = "hadoop.security.auth_to_local";

  @TempDir static Path folder;
  private static TestKdc kdc;
  private static Path keytab;

  private Subject ann;

  @BeforeAll
  static void startKdc() throws Exception {
    kdc = new TestKdc(folder);
    keytab = kdc.add(SERVICE);
    kdc.add("ann");
  }

  @AfterAll
  static void stopKdc() throws Exception {
    kdc.close();
  }

  @BeforeEach
  void useKerberos() throws Exception {
    ann = kdc.logIn("ann");
    set("authentication", "KERBEROS", PRINCIPAL, SERVICE + REALM, KEYTAB, keytab.toString());
  }

  @ParameterizedTest
  @EnumSource
  void theTicketsOwnerIsTheUser(Transport transport) throws Exception {
    serve();

    assertThat(userOf(ann, url(transport))).isEqualTo("ann");
    String withoutTicket = url(transport).replaceFirst(";principal=.*", "");
    assertRefused(() -> logIn(withoutTicket, "ann", "x"));
    assertRefused(() -> logIn(withoutTicket + ";auth=noSasl", "ann", "x"));
    assertThat(log()).contains("principal=" + SERVICE + REALM);
  }

  @ParameterizedTest
  @ValueSource(strings = {"auth", "auth-int", "auth-conf"})
  void largeMessagesPassWithEachProtection(String qop) throws Exception {
    serve("transport.mode", "binary", "thrift.sasl.qop", qop);
    String url = url(Transport.BINARY) + ";kerberosAuthType=fromSubject;saslQop=" + qop;
    String text = "0123456789é".repeat(30_000);

    try (Connection connection =
        as(ann, () -> HiveJdbc.connect(url + "#v=" + "x".repeat(100_000), "", ""))) {
      assertThat(engine.opened.remove().variables().get("v")).hasSize(100_000);
      FutureTask<Boolean> query = new FutureTask<>(() -> connection.createStatement().execute("q"));
      new Thread(query).start();
      engine.statements.take().fail(new PintailException("LONG", "42000", text));
      assertThatThrownBy(query::get).hasMessageEndingWith(text);
    }
  }

  @Test
  void aClientCannotAskForLessProtection() {
    serve("transport.mode", "binary", "thrift.sasl.qop", "auth-conf");

    assertRefused(() -> userOf(ann, url(Transport.BINARY) + ";saslQop=auth"));
  }

  @Test
  void spnegoProvesBothSides() throws Exception {
    set("authentication.spnego.keytab", kdc.add("HTTP/localhost").toString());
    serve("authentication.spnego.principal", "HTTP/localhost" + REALM);
    assertThat(open("").headers().allValues("WWW-Authenticate")).containsExactly("Negotiate");

    GSSContext client = spnegoWith("HTTP/localhost");
    String header = headerOf(client);
    HttpResponse<?> response = open("", "Authorization", header);
    assertThat(engine.opened.remove().user()).isEqualTo("ann");
    String proof = response.headers().firstValue("WWW-Authenticate").orElseThrow();
    byte[] token = Base64.getDecoder().decode(proof.substring("Negotiate ".length()));
    as(ann, () -> client.initSecContext(token, 0, token.length));
    assertThat(client.isEstablished()).isTrue();

    for (String bad :
        List.of("Negotiate", "Negotiate !", "Negotiate YWJj", header.substring(0, 90))) {
      assertThat(open("", "Authorization", bad).statusCode()).isEqualTo(401);
    }
    assertThat(userOf(ann, url(Transport.HTTP))).isEqualTo("ann");
  }

  @Test
  void aRepeatedTokenIsGoodOnlyForTheSessionThatItOpened() throws Exception {
    serve("spark.pintail.status.enabled", "true", "spark.pintail.status.port", "0");
    String token = headerOf(spnegoWith(SERVICE));
    TSessionHandle own = reader(open("", AUTH, token)).recv_OpenSession().getSessionHandle();
    TSessionHandle other =
        reader(open("", AUTH, headerOf(spnegoWith(SERVICE)))).recv_OpenSession().getSessionHandle();

    // Only the session keeps the token in mind.
    System.gc();
    HttpResponse<byte[]> again = open("", AUTH, token);
    assertThat(reader(again).recv_OpenSession().getStatus().getErrorMessage())
        .contains("was used before");
    assertThat(again.headers().firstValue("Set-Cookie")).isEmpty();
    assertThat(statusPageWith(token)).isEqualTo(401);
    assertThat(close(other, token).getErrorMessage()).contains("belongs to another user");
    assertThat(close(own, token).getStatusCode()).isEqualTo(TStatusCode.SUCCESS_STATUS);

    String visitors = headerOf(spnegoWith(SERVICE));
    assertThat(statusPageWith(visitors)).isEqualTo(200);
    assertThat(statusPageWith(visitors)).isEqualTo(401);
    assertThat(engine.opened).hasSize(2);
  }

  @ParameterizedTest
  @EnumSource
  void anExpiredTicketIsRefused(Transport transport) throws Exception {
    serve();
    userOf(ann, url(transport));
    kdc.redate(ann, SERVICE, Instant.now().plusSeconds(600));
    assertThat(userOf(ann, url(transport))).isEqualTo("ann");

    kdc.redate(ann, SERVICE, Instant.now().minusSeconds(600));
    assertRefused(() -> userOf(ann, url(transport)));
    assertThat(log()).contains("Ticket expired");
  }

  @ParameterizedTest
  @EnumSource
  void newKeysWorkWithoutARestartAndOldOnesStop(Transport transport) throws Exception {
    serve();
    assertThat(userOf(ann, url(transport))).isEqualTo("ann");
    kdc.rotate(SERVICE);

    assertRefused(() -> userOf(ann, url(transport)));
    assertThat(userOf(kdc.logIn("ann"), url(transport))).isEqualTo("ann");
  }

  @ParameterizedTest
  @EnumSource
  void rulesNameTheUserAndAPrincipalWithoutOneIsRefused(Transport transport) throws Exception {
    String job = "Job/" + transport;
    kdc.add(job);
    serve(RULES, "RULE:[2:$1@$0](.*@EXAMPLE.COM)s/@.*/_svc/L");

    assertThat(userOf(kdc.logIn(job), url(transport))).isEqualTo("job_svc");
    assertRefused(() -> userOf(ann, url(transport)));
    assertThat(log()).contains(RULES + " gives no user name for ann" + REALM);
  }

  @Test
  void hostStandsForThisMachine() throws Exception {
    String name =
        "sql/" + InetAddress.getLocalHost().getCanonicalHostName().toLowerCase(Locale.ROOT);
    serve(PRINCIPAL, "sql/_HOST" + REALM, KEYTAB, kdc.add(name).toString());

    assertThat(url(Transport.BINARY)).endsWith(";principal=" + name + REALM);
    assertThat(userOf(ann, url(Transport.BINARY))).isEqualTo("ann");
  }

  @Test
  void unusableSettingsStopTheStart() {
    assertStartFails(RULES + " has a bad rule at: RULE:[x]", RULES, "DEFAULT RULE:[x]");
    assertStartFails("has no usable key for other/localhost", PRINCIPAL, "other/localhost" + REALM);
    assertStartFails("Cannot read", KEYTAB, folder.resolve("absent").toString());
    assertStartFails("must have the form service/host@REALM", PRINCIPAL, "ann" + REALM);
    assertStartFails("protects only Kerberos on the binary port", "thrift.sasl.qop", "auth-conf");
  }

  private static GSSContext spnegoWith(String service) throws GSSException {
    GSSManager manager = GSSManager.getInstance();
    GSSName name = manager.createName(service + REALM, GSSName.NT_USER_NAME);
    return manager.createContext(name, new Oid("1.3.6.1.5.5.2"), null, 0);
  }

  private String headerOf(GSSContext client) throws Exception {
    return "Negotiate "
        + Base64.getEncoder()
            .encodeToString(as(ann, () -> client.initSecContext(new byte[0], 0, 0)));
  }

  private TStatus close(TSessionHandle session, String token) throws Exception {
    Call close = client -> client.send_CloseSession(new TCloseSessionReq(session));
    return reader(post(close, "", AUTH, token)).recv_CloseSession().getStatus();
  }

  private int statusPageWith(String token) throws Exception {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(server.statusUrl().orElseThrow()))
            .header(AUTH, token)
            .build();
    return HttpClient.newHttpClient()
        .send(request, HttpResponse.BodyHandlers.discarding())
        .statusCode();
  }

  private String userOf(Subject client, String url) throws Exception {
    return as(client, () -> logIn(url + ";kerberosAuthType=fromSubject", "root", "").user());
  }

  private static <T> T as(Subject client, PrivilegedExceptionAction<T> action) throws Exception {
    try {
      return Subject.doAs(client, action);
    } catch (PrivilegedActionException e) {
      throw e.getException();
    }
  }
}
