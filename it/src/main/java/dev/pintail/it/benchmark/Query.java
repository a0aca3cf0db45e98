package dev.pintail.it.benchmark;

import static java.util.regex.Pattern.CASE_INSENSITIVE;
import static java.util.regex.Pattern.DOTALL;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A query of a suite, named like {@code q1}. */
record Query(String name, String sql) {
  private static final Pattern COMMENT = Pattern.compile("--.*");
  private static final Pattern ORDER_BY = Pattern.compile("\\border\\s+by\\b", CASE_INSENSITIVE);
  private static final Pattern LIMIT = Pattern.compile("\\blimit\\b.*", CASE_INSENSITIVE | DOTALL);
  private static final Pattern DIRECTION =
      Pattern.compile("\\b(asc|desc|nulls\\s+(first|last))\\b", CASE_INSENSITIVE);
  private static final Pattern INNERMOST_PARENTHESES = Pattern.compile("\\([^()]*\\)");

  /**
   * The keys of the outermost ORDER BY, without their directions; empty if there is none. Only a
   * key that is a plain name comes back as it was written.
   */
  Optional<List<String>> sortKeys() {
    String outermost = COMMENT.matcher(sql).replaceAll("");
    while (INNERMOST_PARENTHESES.matcher(outermost).find()) {
      outermost = INNERMOST_PARENTHESES.matcher(outermost).replaceAll(" ? ");
    }
    Matcher orderBy = ORDER_BY.matcher(outermost);
    if (!orderBy.find()) {
      return Optional.empty();
    }
    String keys = LIMIT.matcher(outermost.substring(orderBy.end())).replaceFirst("");
    return Optional.of(List.of(DIRECTION.matcher(keys).replaceAll("").strip().split("\\s*,\\s*")));
  }
}
