package dev.pintail.it.benchmark;

import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The systems that the benchmark times, in the order in which it runs them. */
enum Contender {
  PEER("peer"),
  COMET("Comet"),
  FALLBACK("Pintail on Spark"),
  BASELINE("baseline"),
  PINTAIL("Pintail"),
  DUCKDB("DuckDB");

  private final String label;

  Contender(String label) {
    this.label = label;
  }

  /** Of the systems that ran, the one whose answers Pintail must give. */
  static Optional<Contender> reference(Set<Contender> ran) {
    return Stream.of(PEER, BASELINE).filter(ran::contains).findFirst();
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
