package dev.pintail.server.status;

import org.eclipse.jetty.http.HttpStatus;

/** The reply to one request. */
record Answer(int status, String contentType, String body) {
  static Answer text(int status, String line) {
    return new Answer(status, "text/plain", line + "\n");
  }

  static Answer ok(String contentType, String body) {
    return new Answer(HttpStatus.OK_200, contentType, body);
  }
}
