package dev.pintail.server.auth;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Who makes a call. A binary connection has one for its whole life; over HTTP each request has one.
 * Two callers are never equal, because a later connection may come from the same address and port.
 */
public final class Caller {
  /** The name of a user who gave none. */
  public static final String ANONYMOUS = "anonymous";

  private final @Nullable String login;
  private final @Nullable String proxyUser;
  private final String address;
  private final @Nullable Caller original;

  public Caller(@Nullable String login, @Nullable String proxyUser, String address) {
    this(login, proxyUser, address, null);
  }

  private Caller(
      @Nullable String login,
      @Nullable String proxyUser,
      String address,
      @Nullable Caller original) {
    this.original = original;
    this.login = login;
    this.proxyUser = proxyUser;
    this.address = address;
  }

  /** A later request that shows nothing but this one's credentials, which are good only once. */
  public Caller repeatedBy(@Nullable String proxyUser, String address) {
    return new Caller(login, proxyUser, address, this);
  }

  /** Such a caller may use the session that the original opened, and nothing else. */
  public boolean isRepeat() {
    return original != null;
  }

  public boolean sharesLoginWith(Caller opener) {
    return original == null ? Objects.equals(login, opener.login) : original.equals(opener);
  }

  /** The user who logged in, or null for a client that did not. */
  public @Nullable String login() {
    return login;
  }

  /** The user whom the transport asks to act as, with HTTP's {@code ?doAs=}. */
  public @Nullable String proxyUser() {
    return proxyUser;
  }

  /** The client's address and port. */
  public String address() {
    return address;
  }

  /** The client's address without the port. */
  public String host() {
    return address.substring(0, address.lastIndexOf(':'));
  }
}
