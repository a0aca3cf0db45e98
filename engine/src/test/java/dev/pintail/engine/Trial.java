package dev.pintail.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A series of random queries on both engines. Compiling and scanning take most of Spark's time on
 * so few rows, so it first interprets a query over the same rows in memory. Every eighth query, and
 * each one whose answers differ, it runs as it would for a user.
 */
final class Trial implements AutoCloseable {
  private static final int STORED_EVERY = 8;
  private static final int QUERIES_PER_SETTING = 25;
  private static final List<String> ZONES =
      List.of("UTC", "America/New_York", "UTC", "Asia/Kathmandu", "Australia/Lord_Howe");

  private final Client stored = EdgeTables.connect();
  private final Client inMemory = new Client();
  private final RandomQueries queries;
  private final List<String> differences = new ArrayList<>();
  private int count;
  private List<String> settings = List.of();
  private String sql = "";
  private Outcome onNative = new Outcome(false, List.of());

  Trial(long seed) {
    try {
      queries = new RandomQueries(seed);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inMemory.run(
        "SET spark.sql.legacy.storeAnalyzedPlanForView = true",
        "CREATE TEMP VIEW mild_nested AS " + EdgeTables.rows(EdgeTables.ALL_TYPES, false),
        "CREATE TEMP VIEW extreme_nested AS " + EdgeTables.rows(EdgeTables.ALL_TYPES, true),
        "SET spark.sql.codegen.wholeStage = false",
        "SET spark.sql.codegen.factoryMode = NO_CODEGEN",
        "SET spark.sql.leafNodeDefaultParallelism = 1");
    set(List.of("adaptive.enabled = false", "shuffle.partitions = 1"));
  }

  /** Returns whether DuckDB answered. */
  boolean runNextNatively() {
    if (count % QUERIES_PER_SETTING == 0) {
      int round = count / QUERIES_PER_SETTING;
      settings =
          List.of(
              "ansi.enabled = " + (round % 3 != 1),
              "session.timeZone = " + ZONES.get(round % ZONES.size()));
      set(settings);
    }
    count++;
    sql = queries.next();
    onNative = Outcome.of(stored, "native", sql);
    return onNative.ranNatively();
  }

  void compare() {
    if (count % STORED_EVERY == 0 || differenceOn(inMemory).isPresent()) {
      differenceOn(stored).ifPresent(this::report);
    }
  }

  private Optional<String> differenceOn(Client client) {
    return Outcome.of(client, "spark", sql).differenceFrom(onNative);
  }

  private void report(String difference) {
    String report = String.join("\n  ", "DIFFERENCE: " + sql, settings.toString(), difference);
    System.out.println(report);
    differences.add(report);
  }

  List<String> differences() {
    return differences;
  }

  private void set(List<String> values) {
    for (String setting : values) {
      stored.run("SET spark.sql." + setting);
      inMemory.run("SET spark.sql." + setting);
    }
  }

  @Override
  public void close() {
    stored.close();
    inMemory.close();
  }
}
