package dev.pintail.it.benchmark;

import java.nio.file.Path;

/**
 * A folder of Parquet files.
 *
 * @param columns names and types as in CREATE TABLE, in words that Spark and DuckDB both know
 */
record Table(String name, String columns, Path folder) {
  /** Declares the folder as an external table. */
  String sparkDeclaration() {
    String location = folder.toString().replace("\\", "\\\\").replace("'", "\\'");
    // Spark would otherwise expand ${...} inside the literal.
    return "CREATE TABLE %s (%s) USING parquet LOCATION '%s'"
        .formatted(name, columns, location.replace("$", "\\u0024"));
  }

  String duckDbDeclaration() {
    String files = folder.toString().replaceAll("[*?\\[]", "[$0]") + "/*.parquet";
    return "CREATE VIEW %s AS FROM read_parquet(%s, hive_partitioning = false)"
        .formatted(name, duckDbLiteral(files));
  }

  static String duckDbLiteral(String text) {
    return "'" + text.replace("'", "''") + "'";
  }
}
