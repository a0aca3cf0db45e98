package dev.pintail.it.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.pintail.it.harness.SharedServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Base64;
import org.apache.hive.org.apache.thrift.TException;
import org.apache.hive.org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.hive.org.apache.thrift.transport.TIOStreamTransport;
import org.apache.hive.service.rpc.thrift.TCLIService;

/** Thrift calls over a plain HTTP client, for tests that look at the headers. */
final class Http {
  private Http() {}

  static URI uri() {
    return URI.create("http://localhost:" + SharedServer.get().httpPort() + "/cliservice");
  }

  static String basic(String user) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":").getBytes(UTF_8));
  }

  /** Sends the request on a socket of its own. */
  static HttpResponse<byte[]> post(HttpRequest.Builder request, Call call)
      throws IOException, InterruptedException, TException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    call.send(new TCLIService.Client(new TBinaryProtocol(new TIOStreamTransport(body))));
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .build()
        .send(
            request.POST(HttpRequest.BodyPublishers.ofByteArray(body.toByteArray())).build(),
            HttpResponse.BodyHandlers.ofByteArray());
  }

  /** A client from which to receive the reply to a first call. */
  static TCLIService.Client reading(byte[] body) throws TException {
    return new TCLIService.Client(
        new TBinaryProtocol(new TIOStreamTransport(new ByteArrayInputStream(body)))) {
      {
        seqid_ = 1;
      }
    };
  }

  interface Call {
    void send(TCLIService.Client client) throws TException;
  }
}
