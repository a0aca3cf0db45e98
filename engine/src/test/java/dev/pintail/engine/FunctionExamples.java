package dev.pintail.engine;

import dev.pintail.engine.spark.support.Scala;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry$;

/** The examples in the documentation of Spark's built-in functions, made to compute something. */
final class FunctionExamples {
  private static final Pattern EXAMPLE = Pattern.compile("(?s)> (SELECT .*?);\\s*\\n");
  private static final Pattern QUOTED =
      Pattern.compile("'(\\\\.|[^'\\\\])*'|\"(\\\\.|[^\"\\\\])*\"");

  private FunctionExamples() {}

  /** Operators, and functions without an example, are left out. */
  static SortedMap<String, List<String>> byFunction() {
    SortedMap<String, List<String>> examples = new TreeMap<>();
    Scala.javaMap(FunctionRegistry$.MODULE$.expressions())
        .forEach(
            (name, entry) -> {
              List<String> calls =
                  EXAMPLE
                      .matcher(entry._1().getExamples())
                      .results()
                      .map(example -> example.group(1))
                      .filter(sql -> name.matches("\\w+") && callOf(name).matcher(sql).find())
                      .toList();
              if (!calls.isEmpty()) {
                examples.put(name, calls);
              }
            });
    return examples;
  }

  /**
   * The example with each argument in turn made a subquery, so that the call is not a constant. Not
   * all of these are valid. One that reads rows, or has no arguments, stays as it is.
   */
  static List<String> variants(String function, String sql) {
    List<String> variants = new ArrayList<>();
    Matcher call = callOf(function).matcher(sql);
    String code = QUOTED.matcher(sql).replaceAll(text -> "_".repeat(text.group().length()));
    if (call.find()
        && sql.charAt(call.end()) != ')'
        && !code.matches("(?is).*\\bFROM\\s+(VALUES|range|\\().*")) {
      int start = call.end();
      for (int i = start, depth = 1; depth > 0 && i < code.length(); i++) {
        char c = code.charAt(i);
        depth += c == '(' ? 1 : c == ')' ? -1 : 0;
        if (depth == 0 || (depth == 1 && c == ',')) {
          variants.add(
              "%s(SELECT %s)%s"
                  .formatted(sql.substring(0, start), sql.substring(start, i), sql.substring(i)));
          start = i + 1;
        }
      }
    }
    return variants.isEmpty() ? List.of(sql) : variants;
  }

  private static Pattern callOf(String function) {
    return Pattern.compile("(?i)\\b" + Pattern.quote(function) + "\\(");
  }
}
