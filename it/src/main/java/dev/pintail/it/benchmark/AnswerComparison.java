package dev.pintail.it.benchmark;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Compares two answers to a query, to the last digit but for a DOUBLE's rounding. Rows may change
 * places only among those that the query's ORDER BY leaves tied.
 *
 * <p>In doubt it reports a difference: where a sort key is not a column of the result, the order
 * must be identical, and where a LIMIT cuts through a tie, the same rows must remain.
 */
final class AnswerComparison {
  /** What the order of a floating-point sum may change, as a share of the value. */
  private static final double ROUNDING = 1e-14;

  private AnswerComparison() {}

  /** Describes the first difference, if there is one. */
  static Optional<String> difference(Query query, Answer expected, Answer actual) {
    if (!actual.names().equals(expected.names())) {
      return mismatch("the column names are", actual.names(), expected.names());
    }
    if (!actual.types().equals(expected.types())) {
      return mismatch("the column types are", actual.types(), expected.types());
    }
    int rowCount = expected.rows().size();
    if (actual.rows().size() != rowCount) {
      return mismatch("the number of rows is", actual.rows().size(), rowCount);
    }
    List<Integer> sortColumns = sortColumns(query, expected.names());
    int start = 0;
    while (start < rowCount) {
      int end = endOfTie(expected, start, sortColumns);
      Optional<String> difference = differenceWithinTie(expected, actual, start, end);
      if (difference.isPresent()) {
        return difference;
      }
      start = end;
    }
    return Optional.empty();
  }

  /** With no columns all rows tie; with all of them only identical rows do. */
  private static List<Integer> sortColumns(Query query, List<String> names) {
    return query
        .sortColumns(names)
        .orElseGet(() -> IntStream.range(0, names.size()).boxed().toList());
  }

  private static int endOfTie(Answer answer, int start, List<Integer> sortColumns) {
    List<@Nullable String> first = answer.rows().get(start);
    int end = start + 1;
    while (end < answer.rows().size() && tie(first, answer.rows().get(end), sortColumns)) {
      end++;
    }
    return end;
  }

  private static boolean tie(
      List<@Nullable String> one, List<@Nullable String> other, List<Integer> sortColumns) {
    return sortColumns.stream().allMatch(i -> Objects.equals(one.get(i), other.get(i)));
  }

  private static Optional<String> differenceWithinTie(
      Answer expected, Answer actual, int start, int end) {
    List<List<@Nullable String>> expectedRows = expected.rows().subList(start, end);
    List<List<@Nullable String>> actualRows = actual.rows().subList(start, end);
    List<List<@Nullable String>> unexpected = without(actualRows, expectedRows);
    List<List<@Nullable String>> missing = without(expectedRows, actualRows);
    for (List<@Nullable String> row : unexpected) {
      Optional<List<@Nullable String>> alike =
          missing.stream()
              .filter(other -> differOnlyInRounding(row, other, expected.types()))
              .findFirst();
      if (alike.isEmpty()) {
        String place =
            end - start == 1 ? "row " + end : "one of rows " + (start + 1) + " to " + end;
        return mismatch(place + " is", row, missing.get(0));
      }
      missing.remove(alike.get());
    }
    return Optional.empty();
  }

  private static boolean differOnlyInRounding(
      List<@Nullable String> one, List<@Nullable String> other, List<String> types) {
    return IntStream.range(0, types.size())
        .allMatch(
            i ->
                Objects.equals(one.get(i), other.get(i))
                    || (types.get(i).equals("double") && areClose(one.get(i), other.get(i))));
  }

  private static boolean areClose(@Nullable String one, @Nullable String other) {
    if (one == null || other == null) {
      return false;
    }
    return Math.abs(Double.parseDouble(one) / Double.parseDouble(other) - 1) < ROUNDING;
  }

  /** As SQL's EXCEPT ALL. */
  private static <T> List<T> without(List<T> rows, List<T> others) {
    Map<T, Integer> counts = new HashMap<>();
    others.forEach(row -> counts.merge(row, 1, Integer::sum));
    List<T> rest = new ArrayList<>();
    for (T row : rows) {
      if (counts.merge(row, -1, Integer::sum) < 0) {
        rest.add(row);
      }
    }
    return rest;
  }

  private static Optional<String> mismatch(String what, Object actual, Object expected) {
    return Optional.of(what + " " + actual + " instead of " + expected);
  }
}
