package dev.pintail.it.sqltests;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A statement with the outcome that Spark's runner recorded. {@code number} counts from 1. */
record Recorded(String file, int number, String sql, String schema, String output) {
  private static final Pattern CONDITION = Pattern.compile("\"errorClass\" : \"([^\"]+)\"");
  private static final Pattern EXCEPTION = Pattern.compile("[\\w.]+(Exception|Error)\\b");
  private static final Pattern QUERY =
      Pattern.compile("(?i)[\\s(]*(select|with|values|from|table)\\b");
  private static final Pattern INSERT = Pattern.compile("(?i)\\binsert\\b");

  String id() {
    return file + " " + number;
  }

  boolean fails() {
    return schema.equals("struct<>") && EXCEPTION.matcher(output).lookingAt();
  }

  /** Whether it succeeds without a result, as a write does. */
  boolean isSilent() {
    return schema.equals("struct<>") && !fails();
  }

  /** Whether it changes nothing, so that it may run twice or not at all. */
  boolean isQuery() {
    return QUERY.matcher(sql).lookingAt() && !INSERT.matcher(sql).find();
  }

  /** Whether the reply is this error: by its condition, or by the message of one that has none. */
  boolean isError(Reply reply) {
    return fails()
        && (condition().isEmpty()
            ? reply.condition().equals("PINTAIL_FAILED") && reply.error().contains(error())
            : reply.condition().equals(condition()));
  }

  String error() {
    return condition().isEmpty() ? output.lines().limit(2).reduce("", (a, b) -> b) : condition();
  }

  boolean isTextOf(Reply reply) {
    return reply.text().stripTrailing().equals(output);
  }

  /** Whether the output is the reply's rows as the runner sorts them. */
  boolean isSortedTextOf(Reply reply) {
    return String.join("\n", reply.rows().stream().sorted().toList())
        .stripTrailing()
        .equals(output);
  }

  /** Empty for an error that has none. */
  String condition() {
    Matcher condition = CONDITION.matcher(output);
    return condition.find() ? condition.group(1) : "";
  }
}
