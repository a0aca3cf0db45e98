package dev.pintail.server.status;

/** Whoever asks. */
record Visitor(String name, boolean admin) {
  boolean maySee(String user) {
    return admin || name.equals(user);
  }
}
