package dev.pintail.engine.spark.support;

/**
 * Abandons a translation from deep inside it. It never leaves the translator, which turns it into
 * an ordinary result with a reason.
 */
public final class Declined extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public Declined(String reason) {
    super(reason, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
