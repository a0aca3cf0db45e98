package dev.pintail.it.benchmark;

import java.util.Locale;

/** The systems that the benchmark times, in the order in which it runs them. */
enum Contender {
  PEER("peer"),
  COMET("Comet"),
  FALLBACK("Pintail on Spark"),
  PINTAIL("Pintail"),
  DUCKDB("DuckDB");

  private final String label;

  Contender(String label) {
    this.label = label;
  }

  /** Its name in the report. */
  String label() {
    return label;
  }

  /** Its name on the command line. */
  String id() {
    return name().toLowerCase(Locale.ROOT);
  }
}
