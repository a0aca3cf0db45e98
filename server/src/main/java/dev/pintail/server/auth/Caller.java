package dev.pintail.server.auth;

import org.jspecify.annotations.Nullable;

/**
 * Who makes a call. A binary connection has one for its whole life; over HTTP each request has one.
 *
 * @param login the user who logged in, or null for a client that did not
 * @param proxyUser the user whom the transport asks to act as, with HTTP's {@code ?doAs=}
 * @param address the client's address and port
 */
public record Caller(@Nullable String login, @Nullable String proxyUser, String address) {
  /** The name of a user who gave none. */
  public static final String ANONYMOUS = "anonymous";
}
