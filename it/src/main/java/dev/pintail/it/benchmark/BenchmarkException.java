package dev.pintail.it.benchmark;

/** The benchmark cannot go on. The message tells the user why, without a stack trace. */
final class BenchmarkException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  BenchmarkException(String message) {
    super(message);
  }

  BenchmarkException(String message, Throwable cause) {
    super(message, cause);
  }
}
