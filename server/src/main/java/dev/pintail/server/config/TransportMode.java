package dev.pintail.server.config;

import java.util.Locale;

/** Which ports the server opens. */
public enum TransportMode {
  BINARY,
  HTTP,
  ALL;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
