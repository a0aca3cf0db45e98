package dev.pintail.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** A query's rows, sorted unless it gives them a whole order, or its error's condition. */
record Outcome(boolean ranNatively, boolean failed, List<String> text) {
  private static final Pattern ORDERED = Pattern.compile("ORDER BY [^()]*\\bid( LIMIT \\d+)?$");
  private static final Pattern CRASH =
      Pattern.compile(
          "\\[PINTAIL_FAILED] ((NullPointer|ClassCast|Compile)Exception|NoSuchElementException: key not found)");

  static Outcome of(Client client, String engine, String sql) {
    return of(client, Map.of("spark.pintail.engine", engine), sql);
  }

  static Outcome of(Client client, Map<String, String> settings, String sql) {
    try {
      Client.Answer answer = client.answer(sql, settings);
      return new Outcome(
          answer.ranNatively(),
          false,
          ORDERED.matcher(sql).find() ? answer.rows() : answer.sortedRows());
    } catch (PintailException e) {
      boolean crashed = CRASH.matcher(e.getMessage()).lookingAt();
      return new Outcome(false, true, List.of(crashed ? "CRASH" : e.condition()));
    }
  }

  /** The first few lines that only this outcome has, and those that only the other has. */
  Optional<String> differenceFrom(Outcome other) {
    return text.equals(other.text)
        ? Optional.empty()
        : Optional.of(
            "expected " + linesMissingFrom(other) + " but was " + other.linesMissingFrom(this));
  }

  private List<String> linesMissingFrom(Outcome other) {
    List<String> lines = new ArrayList<>(text);
    other.text.forEach(lines::remove);
    return lines.subList(0, Math.min(3, lines.size()));
  }
}
