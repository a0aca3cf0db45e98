package dev.pintail.it.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.zip.GZIPInputStream;
import org.apache.hive.service.rpc.thrift.TCloseSessionReq;
import org.apache.hive.service.rpc.thrift.TFetchOrientation;
import org.apache.hive.service.rpc.thrift.TFetchResultsReq;
import org.apache.hive.service.rpc.thrift.TGetInfoReq;
import org.apache.hive.service.rpc.thrift.TGetInfoType;
import org.apache.hive.service.rpc.thrift.TOpenSessionReq;
import org.apache.hive.service.rpc.thrift.TOperationHandle;
import org.apache.hive.service.rpc.thrift.TSessionHandle;
import org.junit.jupiter.api.Test;

/** What only the HTTP transport has. Each request here comes on a new socket. */
@HangGuard
class HttpIT {
  private static final Http.Call OPEN = client -> client.send_OpenSession(new TOpenSessionReq());

  @Test
  void theCookieStandsInForCredentials() throws Exception {
    HttpResponse<byte[]> opened = Http.post(as("ann"), OPEN);
    String cookie = opened.headers().firstValue("Set-Cookie").orElseThrow().split(";", 2)[0];
    assertThat(cookie).startsWith("hive.server2.auth=cu=ann&");
    assertThat(opened.headers().firstValue("Content-Type")).contains("application/x-thrift");

    assertThat(userOf(opened, request().header("Cookie", cookie))).isEqualTo("ann");

    HttpResponse<byte[]> changed =
        Http.post(request().header("Cookie", cookie.replace("cu=ann", "cu=bob")), OPEN);
    assertThat(changed.statusCode()).isEqualTo(401);
    assertThat(changed.headers().firstValue("WWW-Authenticate")).isPresent();
  }

  @Test
  void pyHiveGetsNoCookieAndMayAddASlash() throws Exception {
    HttpRequest.Builder pyHive =
        as("ann")
            .uri(URI.create(Http.uri() + "/"))
            .header("User-Agent", "Python/THttpClient (a.py)");
    HttpResponse<byte[]> opened = Http.post(pyHive, OPEN);

    assertThat(opened.headers().firstValue("Set-Cookie")).isEmpty();
    assertThat(userOf(opened, pyHive)).isEqualTo("ann");
  }

  @Test
  void servesClientsWithoutCredentialsAndProxyUsers() throws Exception {
    assertThat(userOf(Http.post(request().expectContinue(true), OPEN), request()))
        .isEqualTo("anonymous");

    HttpRequest.Builder proxy = as("gateway").uri(URI.create(Http.uri() + "?doAs=bob"));
    assertThat(userOf(Http.post(proxy, OPEN), proxy)).isEqualTo("bob");
  }

  @Test
  void compressesOnlyForClientsThatAcceptIt() throws Exception {
    try (RawSession session = new RawSession(Wire.HTTP)) {
      TOperationHandle operation = session.execute("SELECT repeat('x', 50000)");
      Http.Call fetch =
          client ->
              client.send_FetchResults(
                  new TFetchResultsReq(operation, TFetchOrientation.FETCH_FIRST, 1));
      byte[] plain = Http.post(as("tester"), fetch).body();
      HttpResponse<byte[]> packed =
          Http.post(as("tester").header("Accept-Encoding", "deflate, gzip"), fetch);

      assertThat(plain).hasSizeGreaterThan(50_000);
      assertThat(packed.headers().firstValue("Content-Encoding")).contains("gzip");
      assertThat(new GZIPInputStream(new ByteArrayInputStream(packed.body())).readAllBytes())
          .isEqualTo(plain);
      assertThat(Http.post(as("tester").header("Accept-Encoding", "gzip;q=0"), fetch).body())
          .isEqualTo(plain);
    }
  }

  @Test
  void refusesABodyThatIsNotOneCall() throws Exception {
    Http.Call twice =
        client -> {
          OPEN.send(client);
          OPEN.send(client);
        };

    assertThat(Http.post(request(), client -> {}).statusCode()).isEqualTo(400);
    assertThat(Http.post(request(), twice).statusCode()).isEqualTo(400);
  }

  /** Asks for the user of a new session, and closes the session. */
  private static String userOf(HttpResponse<byte[]> opened, HttpRequest.Builder request)
      throws Exception {
    TSessionHandle session = Http.reading(opened.body()).recv_OpenSession().getSessionHandle();
    HttpResponse<byte[]> info =
        Http.post(
            request,
            client -> client.send_GetInfo(new TGetInfoReq(session, TGetInfoType.CLI_USER_NAME)));
    Http.post(request, client -> client.send_CloseSession(new TCloseSessionReq(session)));
    return Http.reading(info.body()).recv_GetInfo().getInfoValue().getStringValue();
  }

  private static HttpRequest.Builder request() {
    return HttpRequest.newBuilder(Http.uri());
  }

  private static HttpRequest.Builder as(String user) {
    return request().header("Authorization", Http.basic(user));
  }

  @Test
  void aRefusalBeforeTheBodySaysThatTheSocketCloses() throws Exception {
    try (Socket socket = new Socket("localhost", Http.uri().getPort())) {
      socket
          .getOutputStream()
          .write(
              "POST /other HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
                  .getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 404")
          .contains("Connection: close");
    }
  }
}
