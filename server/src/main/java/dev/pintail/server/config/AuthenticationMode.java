package dev.pintail.server.config;

/** How clients prove who they are. */
public enum AuthenticationMode {
  NONE,
  NOSASL
}
