package dev.pintail.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A query's columns and its rows, sorted unless it gives them a whole order, or else its error's
 * condition.
 *
 * @param detail the plan that ran, or the error's message
 */
record Outcome(
    boolean ranNatively, boolean failed, List<Column> columns, List<String> text, String detail) {
  private static final Pattern ORDERED = Pattern.compile("ORDER BY [^()]*\\bid( LIMIT \\d+)?$");

  static Outcome of(Client client, String engine, String sql) {
    return of(client, Map.of("spark.pintail.engine", engine), sql);
  }

  static Outcome of(Client client, Map<String, String> settings, String sql) {
    try {
      Client.Answer answer = client.answer(sql, settings);
      return new Outcome(
          answer.ranNatively(),
          false,
          answer.columns(),
          ORDERED.matcher(sql).find() ? answer.rows() : answer.sortedRows(),
          answer.plan());
    } catch (PintailException e) {
      return new Outcome(false, true, List.of(), List.of(e.condition()), e.getMessage());
    }
  }

  Outcome withRows(List<String> rows) {
    return new Outcome(ranNatively, failed, columns, rows, detail);
  }

  boolean failedWith(String condition) {
    return failed && text.equals(List.of(condition));
  }

  /** The first few lines that only this outcome has, and those that only the other has. */
  Optional<String> differenceFrom(Outcome other) {
    if (failed != other.failed || !text.equals(other.text)) {
      return Optional.of(
          "expected " + linesMissingFrom(other) + " but was " + other.linesMissingFrom(this));
    }
    return describeColumns().equals(other.describeColumns())
        ? Optional.empty()
        : Optional.of("expected the columns " + columns + " but they were " + other.columns);
  }

  /** A generated name may hold the ids of expressions, which each analysis gives anew. */
  private String describeColumns() {
    return columns.toString().replaceAll("#\\d+", "#");
  }

  private List<String> linesMissingFrom(Outcome other) {
    List<String> lines = new ArrayList<>(text);
    other.text.forEach(lines::remove);
    return lines.subList(0, Math.min(3, lines.size()));
  }
}
