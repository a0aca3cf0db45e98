package dev.pintail.it.clients;

import dev.pintail.it.harness.SharedServer;

/** The forms of JDBC URL that reach the shared server. */
enum Route {
  BINARY(""),
  NO_SASL(";auth=noSasl"),
  HTTP(";transportMode=http;httpPath=cliservice"),
  /** The form in Spark's guide. */
  HTTP_BY_SETTINGS("?hive.server2.transport.mode=http;hive.server2.thrift.http.path=cliservice");

  private final String suffix;

  Route(String suffix) {
    this.suffix = suffix;
  }

  String url(String database) {
    int port = suffix.contains("http") ? SharedServer.get().httpPort() : SharedServer.get().port();
    return "jdbc:hive2://localhost:" + port + "/" + database + suffix;
  }
}
