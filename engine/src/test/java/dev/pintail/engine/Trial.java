package dev.pintail.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.optimizer.PushProjectionThroughLimitAndOffset;

/** A series of random queries on both engines, under changing settings. */
final class Trial implements AutoCloseable {
  private static final int QUERIES_PER_SETTING = 25;
  private static final int ROUNDS_PER_THOROUGH = 7;
  private static final List<String> ZONES =
      List.of("UTC", "America/New_York", "UTC", "Asia/Kathmandu", "Australia/Lord_Howe");

  /** Spark's own bugs, such as a crash in its generated code, leave no answer to compare with. */
  private static final Pattern SPARK_BUG =
      Pattern.compile("INTERNAL_ERROR.*|PLAN_VALIDATION_FAILED.*|CRASH");

  /** With this rule Spark may drop the sort below a limit, and return any rows. */
  private static final Map<String, String> SPARK_KEEPING_SORTS =
      Map.of(
          "spark.pintail.engine",
          "spark",
          "spark.sql.optimizer.excludedRules",
          PushProjectionThroughLimitAndOffset.ruleName());

  private static final Pattern SUBQUERY_OVER_A_LIMIT =
      Pattern.compile("\\(SELECT .* v FROM .* LIMIT ");
  private static final Pattern RAISED_ERROR = Pattern.compile("raise_error\\('\\w+'\\)");
  private static final Pattern TWO_TABLES = Pattern.compile("FROM \\w+_nested.*FROM \\w+_nested");

  private final Client client = EdgeTables.connect();
  private final Client inMemory = EdgeTables.connectInMemory();
  private final RandomQueries queries;
  private final List<String> differences = new ArrayList<>();
  private int count;
  private boolean thorough = true;
  private List<String> settings = List.of();
  private String tables = "";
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

  /** Makes more tables for the queries that follow. */
  void prepare(List<String> statements) {
    synchronized (Trial.class) {
      for (String statement : statements) {
        var unused = client.on("spark", statement);
        unused = inMemory.on("spark", statement);
        tables += statement;
      }
    }
  }

  String nextQuery() {
    return queries.next();
  }

  List<String> comparisons() {
    return queries.comparisons();
  }

  /** Runs a query under the settings whose turn it is, and returns whether DuckDB answered. */
  boolean runInTurn(String query) {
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
    return runNatively(query);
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
    if (KnownAnswers.has(settings, tables + sql, onNative)) {
      return true;
    }
    Outcome onSpark = Outcome.of(thorough ? client : inMemory, "spark", sql);
    if (!thorough && onSpark.differenceFrom(onNative).isPresent()) {
      onSpark = Outcome.of(client, "spark", sql);
    }
    if (onSpark.text().stream().anyMatch(SPARK_BUG.asMatchPredicate())) {
      System.out.println("Not compared, since Spark crashed: " + sql);
      return false;
    }
    Optional<String> difference = onSpark.differenceFrom(onNative);
    if (difference.isPresent() && mayHaveFailedOnUnneededRows(onSpark)) {
      System.out.println("Not compared, for " + onSpark.text() + " on Spark: " + sql);
      return false;
    }
    if (difference.isPresent() && sparkDroppedASort()) {
      System.out.println("Not compared, since Spark dropped a sort: " + sql);
      return false;
    }
    difference.ifPresent(this::report);
    KnownAnswers.add(settings, tables + sql, onSpark);
    return true;
  }

  /**
   * DuckDB skips one side of a join once the other is empty, and all rows for a condition that no
   * value meets. The other queries hold each expression's errors to Spark's.
   */
  private boolean mayHaveFailedOnUnneededRows(Outcome onSpark) {
    if (!onSpark.failed() || !(TWO_TABLES.matcher(sql).find() || onNative.text().isEmpty())) {
      return false;
    }
    Map<String, String> lenient =
        Map.of("spark.pintail.engine", "spark", "spark.sql.ansi.enabled", "false");
    String harmless = RAISED_ERROR.matcher(sql).replaceAll("NULL");
    return Outcome.of(client, lenient, harmless).differenceFrom(onNative).isEmpty();
  }

  private boolean sparkDroppedASort() {
    return SUBQUERY_OVER_A_LIMIT.matcher(sql).find()
        && Outcome.of(client, SPARK_KEEPING_SORTS, sql).differenceFrom(onNative).isEmpty();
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
