package dev.pintail.it.protocol;

import dev.pintail.it.harness.SharedServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** The ways to reach the shared server. */
enum Wire {
  SASL,
  NOSASL,
  HTTP;

  /** Connects with Hive JDBC; the tail is the URL's {@code ?settings#variables}. */
  Connection connect(String user, String tail) throws SQLException {
    String url =
        switch (this) {
          case SASL -> SharedServer.get().jdbcUrl();
          case NOSASL -> SharedServer.get().jdbcUrl() + ";auth=noSasl";
          case HTTP -> SharedServer.get().httpUrl();
        };
    return DriverManager.getConnection(url + tail, user, "");
  }

  Connection connect() throws SQLException {
    return connect("tester", "");
  }
}
