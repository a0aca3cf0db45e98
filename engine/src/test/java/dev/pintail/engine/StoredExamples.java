package dev.pintail.engine;

import static java.util.stream.Collectors.joining;

import dev.pintail.engine.ExampleParts.Part;
import dev.pintail.engine.FunctionExamples.Example;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Rewrites examples to read from Parquet tables, which it makes in the client's database. */
final class StoredExamples {
  private static final int COLUMNS_PER_TABLE = 80;

  /** Parquet has no such types, or DuckDB does not read them from it. */
  private static final Pattern NOT_STORED =
      Pattern.compile("\\bvoid\\b|interval(?! [a-z])|variant|geo(metry|graphy)|struct<>");

  /** These need a constant, and say so only when they run. */
  private static final Set<String> REFUSING_LATE = Set.of("hll_sketch_agg", "theta_sketch_agg");

  private static final Pattern ALIAS = Pattern.compile("(?i)(\\w+)\\s*(\\([\\w\\s,]*\\))?$");

  /** {@code constants} counts the arguments that had to stay as they were. */
  record Stored(Example example, String sql, boolean readsATable, int columns, int constants) {}

  private final Client client;
  private final Map<String, Boolean> storable = new HashMap<>();
  private final Map<String, String> tablesByQuery = new HashMap<>();

  /** The constants of the examples without a source, which share tables of one row. */
  private final Map<String, String> pendingColumns = new LinkedHashMap<>();

  private int sharedTables;

  private StoredExamples(Client client) {
    this.client = client;
  }

  static List<Stored> of(Client client, List<Example> examples) {
    StoredExamples store = new StoredExamples(client);
    List<Stored> stored = examples.stream().map(store::rewrite).toList();
    store.writePendingColumns();
    return stored;
  }

  private Stored rewrite(Example original) {
    Example cast = original.withBooleansCast();
    boolean takesCasts = cast.equals(original) || typesOf(cast.sql(), cast.settings()).isPresent();
    Example example = takesCasts ? cast : original;
    if (typesOf(example.sql(), example.settings()).isEmpty()) {
      return new Stored(example, example.sql(), false, 0, 0);
    }
    ExampleParts parts = new ExampleParts(example);
    List<Part> constants = parts.constants(this::canBeStored);
    List<Part> columns = constants;
    if (REFUSING_LATE.contains(example.function())) {
      columns = List.of();
    } else if (!accepts(example, parts, constants)) {
      columns = new ArrayList<>();
      for (Part constant : constants) {
        columns.add(constant);
        if (!accepts(example, parts, columns)) {
          columns.remove(constant);
        }
      }
    }
    String sql =
        parts.hasNoSource() && example.settings().isEmpty() && !columns.isEmpty()
            ? overSharedTable(parts, columns)
            : over(parts, columns, query -> tableOf(query, example.settings()));
    int left = constants.size() - columns.size();
    return new Stored(example, sql, !sql.equals(example.sql()), columns.size(), left);
  }

  private boolean accepts(Example example, ExampleParts parts, List<Part> columns) {
    String sql = over(parts, columns, query -> "(" + query + ")");
    return columns.isEmpty() || typesOf(sql, example.settings()).isPresent();
  }

  /**
   * The example with these constants as columns. {@code source} says how to read a query's rows.
   */
  private static String over(ExampleParts parts, List<Part> columns, UnaryOperator<String> source) {
    Map<Part, String> replacements = new HashMap<>();
    List<String> selected = new ArrayList<>();
    for (Part column : columns) {
      replacements.put(column, "arg" + selected.size());
      selected.add(column.text() + " AS arg" + selected.size());
    }
    String list = String.join(", ", selected);
    if (parts.hasNoSource() && !columns.isEmpty()) {
      return parts.with(replacements) + " FROM " + source.apply("SELECT " + list);
    } else if (parts.inlineTables().isEmpty() && !columns.isEmpty()) {
      String table = source.apply("SELECT " + list);
      replacements.replaceAll((part, name) -> "(SELECT " + name + " FROM " + table + ")");
    }
    for (Part table : parts.inlineTables()) {
      Matcher alias = ALIAS.matcher(table.text().replaceFirst("(?is)^VALUES", ""));
      String query = "SELECT *" + (list.isEmpty() ? "" : ", " + list) + " FROM " + table.text();
      replacements.put(table, source.apply(query) + (alias.find() ? " " + alias.group(1) : ""));
    }
    return parts.with(replacements);
  }

  private String overSharedTable(ExampleParts parts, List<Part> columns) {
    if (pendingColumns.size() >= COLUMNS_PER_TABLE) {
      writePendingColumns();
    }
    Map<Part, String> replacements = new HashMap<>();
    for (Part column : columns) {
      String name = "arg" + pendingColumns.size();
      pendingColumns.put(name, column.text());
      replacements.put(column, name);
    }
    return parts.with(replacements) + " FROM arguments" + sharedTables;
  }

  private void writePendingColumns() {
    if (!pendingColumns.isEmpty()) {
      String list =
          pendingColumns.entrySet().stream()
              .map(column -> column.getValue() + " AS " + column.getKey())
              .collect(joining(", "));
      create("arguments" + sharedTables++, "SELECT " + list, Map.of());
      pendingColumns.clear();
    }
  }

  /** Rows that Parquet cannot hold stay a subquery. */
  private String tableOf(String query, Map<String, String> settings) {
    return tablesByQuery.computeIfAbsent(
        settings + query,
        key ->
            canHold(query, settings)
                ? create("rows" + tablesByQuery.size(), query, settings)
                : "(" + query + ")");
  }

  private String create(String table, String query, Map<String, String> settings) {
    Map<String, String> onSpark = new HashMap<>(settings);
    onSpark.put("spark.pintail.engine", "spark");
    String sql = "CREATE TABLE %s USING parquet AS SELECT /*+ COALESCE(1) */ * FROM (%s)";
    var unused = client.answer(sql.formatted(table, query), onSpark);
    return table;
  }

  private boolean canBeStored(String constant) {
    return storable.computeIfAbsent(
        constant, text -> canHold("SELECT " + text + " AS c", Map.of()));
  }

  private boolean canHold(String query, Map<String, String> settings) {
    return typesOf(query, settings).filter(NOT_STORED.asPredicate().negate()).isPresent();
  }

  /** Empty if Spark does not accept the query. */
  private Optional<String> typesOf(String query, Map<String, String> settings) {
    try {
      return Optional.of(
          client.answer("DESCRIBE QUERY " + query, settings).rows().stream()
              .map(row -> row.replaceFirst("(?s).*\\|(.*)\\|.*", "$1"))
              .collect(joining(",")));
    } catch (PintailException refused) {
      return Optional.empty();
    }
  }
}
