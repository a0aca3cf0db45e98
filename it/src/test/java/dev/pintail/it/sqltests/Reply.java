package dev.pintail.it.sqltests;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What the server made of a statement: rows in the format of Spark's result files, or an error. */
record Reply(List<Column> columns, List<String> rows, String error, List<String> log) {
  private static final Pattern CONDITION = Pattern.compile("\\[([A-Z_][A-Z0-9_.]*)]");

  record Column(String name, String type) {
    @Override
    public String toString() {
      return name + ":" + type;
    }
  }

  boolean failed() {
    return !error.isEmpty();
  }

  /** The error's own condition, which comes before any that its message quotes. */
  String condition() {
    Matcher condition = CONDITION.matcher(error);
    return condition.find() ? condition.group(1) : "";
  }

  /** The last line of the log that holds these words, from them on. */
  Optional<String> logged(String words) {
    return log.stream()
        .filter(line -> line.contains(words))
        .map(line -> line.substring(line.indexOf(words)))
        .reduce((earlier, later) -> later);
  }

  Optional<String> fault() {
    return logged("a fault in the translator: ");
  }

  boolean ranNatively() {
    return logged("Running on the native engine").isPresent()
        && logged("Running on Spark").isEmpty();
  }

  boolean isCommand() {
    return logged("commands run on Spark").isPresent();
  }

  boolean agreesWith(Reply other) {
    return condition().equals(other.condition())
        && columns.equals(other.columns)
        && Rows.of(this).equalsInAnyOrder(Rows.of(other));
  }

  String text() {
    return String.join("\n", rows);
  }
}
