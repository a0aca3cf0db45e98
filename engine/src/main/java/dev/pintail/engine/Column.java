package dev.pintail.engine;

/** A column of a result or a table. The comment is empty where there is none. */
public record Column(String name, SqlType type, boolean nullable, String comment) {
  public static Column of(String name, SqlType type) {
    return new Column(name, type, true, "");
  }
}
