package dev.pintail.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** A series of random queries on both engines, under changing settings. */
final class Trial implements AutoCloseable {
  private static final int QUERIES_PER_SETTING = 25;
  private static final int ROUNDS_PER_THOROUGH = 7;
  private static final List<String> ZONES =
      List.of("UTC", "America/New_York", "UTC", "Asia/Kathmandu", "Australia/Lord_Howe");

  /** Spark's own bugs, such as a crash in its generated code, leave no answer to compare with. */
  private static final Pattern SPARK_BUG =
      Pattern.compile("INTERNAL_ERROR|PLAN_VALIDATION_FAILED.*|CRASH");

  private static final Pattern TWO_TABLES = Pattern.compile("FROM \\w+_nested.*FROM \\w+_nested");

  private final Client client = EdgeTables.connect();
  private final Client inMemory = EdgeTables.connectInMemory();
  private final RandomQueries queries;
  private final List<String> differences = new ArrayList<>();
  private int count;
  private boolean thorough = true;
  private List<String> settings = List.of();
  private String sql = "";
  private Outcome onNative = new Outcome(false, false, List.of());

  Trial(long seed) {
    try {
      queries = new RandomQueries(seed);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    set(List.of("adaptive.enabled = false", "shuffle.partitions = 1", "files.minPartitionNum = 1"));
  }

  /** Returns whether DuckDB answered. */
  boolean runNextNatively() {
    if (count % QUERIES_PER_SETTING == 0) {
      int round = count / QUERIES_PER_SETTING;
      // Compiling a query and opening its files take Spark longer than all the rest.
      thorough = round % ROUNDS_PER_THOROUGH == 0;
      settings =
          List.of(
              "ansi.enabled = " + (round % 3 != 1),
              "session.timeZone = " + ZONES.get(round % ZONES.size()),
              "codegen.wholeStage = " + thorough,
              "codegen.factoryMode = " + (thorough ? "FALLBACK" : "NO_CODEGEN"));
      set(settings);
    }
    count++;
    return runNatively(queries.next());
  }

  /** Every form once, under the settings in which the fewest fail. */
  List<String> sweep() {
    settings = List.of("ansi.enabled = false", "codegen.wholeStage = false");
    set(settings);
    return queries.sweep();
  }

  boolean runNatively(String query) {
    sql = query;
    onNative = Outcome.of(client, "native", sql);
    return onNative.ranNatively();
  }

  /** Holds DuckDB's last answer against Spark's outcome, and returns whether Spark had one. */
  boolean compare() {
    if (!thorough && Outcome.of(inMemory, "spark", sql).differenceFrom(onNative).isEmpty()) {
      return true;
    }
    Outcome onSpark = Outcome.of(client, "spark", sql);
    if (onSpark.text().stream().anyMatch(SPARK_BUG.asMatchPredicate())) {
      return false;
    }
    Optional<String> difference = onSpark.differenceFrom(onNative);
    if (difference.isPresent() && mayHaveFailedOnUnneededRows(onSpark)) {
      System.out.println("Not compared, for " + onSpark.text() + " on Spark: " + sql);
      return false;
    }
    difference.ifPresent(this::report);
    return true;
  }

  /**
   * DuckDB skips one side of a join once the other is empty. Queries of one table, where every row
   * is needed, hold each expression's errors to Spark's.
   */
  private boolean mayHaveFailedOnUnneededRows(Outcome onSpark) {
    if (!onSpark.failed() || !TWO_TABLES.matcher(sql).find()) {
      return false;
    }
    return Outcome.of(
            client, Map.of("spark.pintail.engine", "spark", "spark.sql.ansi.enabled", "false"), sql)
        .differenceFrom(onNative)
        .isEmpty();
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
      client.run("SET spark.sql." + setting);
      inMemory.run("SET spark.sql." + setting);
    }
  }

  @Override
  public void close() {
    client.close();
    inMemory.close();
  }
}
