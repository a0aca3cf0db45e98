package dev.pintail.server.session;

import java.util.UUID;

/** Names a session or an operation. The id may be shown; the secret only goes to the client. */
public record Handle(UUID id, UUID secret) {
  static Handle random() {
    return new Handle(UUID.randomUUID(), UUID.randomUUID());
  }

  @Override
  public String toString() {
    return id.toString();
  }
}
