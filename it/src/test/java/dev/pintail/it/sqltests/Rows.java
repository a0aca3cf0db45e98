package dev.pintail.it.sqltests;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A result as Spark's runner writes it: a line for each row, with tabs between its cells. */
record Rows(List<String> lines) {
  private static final double ROUNDING = 1e-9;

  static Rows of(Reply reply) {
    return new Rows(reply.rows().isEmpty() ? List.of() : List.of(reply.text().split("\n", -1)));
  }

  /** A record has lost the white space at its end, which is taken from the reply's rows. */
  static Rows of(Recorded recorded, Rows reply) {
    List<String> lines = new ArrayList<>();
    List<String> unmatched = new ArrayList<>(reply.lines);
    if (!recorded.output().isEmpty()) {
      lines.addAll(List.of(recorded.output().split("\n", -1)));
      String last = lines.remove(lines.size() - 1);
      lines.forEach(unmatched::remove);
      lines.add(
          unmatched.stream()
              .filter(line -> line.stripTrailing().equals(last))
              .findFirst()
              .orElse(last));
    }
    unmatched.stream()
        .filter(String::isBlank)
        .limit(Math.max(0, reply.size() - lines.size()))
        .forEach(lines::add);
    return new Rows(lines);
  }

  int size() {
    return lines.size();
  }

  boolean equalsInAnyOrder(Rows other) {
    return lines.stream().sorted().toList().equals(other.lines.stream().sorted().toList());
  }

  /** Drops the other cells. Columns count from 0. */
  Rows keeping(IntPredicate columns) {
    return withCells(columns, (column, cell) -> cell);
  }

  /** Spells each number in these columns as the other rows do, if only its rounding differs. */
  Rows roundedLike(Rows other, IntPredicate columns) {
    return withCells(
        column -> true,
        (column, cell) -> {
          List<String> candidates = columns.test(column) ? other.column(column) : List.of();
          return candidates.stream()
              .filter(candidate -> areClose(cell, candidate))
              .min(String::compareTo)
              .orElse(cell);
        });
  }

  private static boolean areClose(String one, String other) {
    try {
      double a = Double.parseDouble(one);
      double b = Double.parseDouble(other);
      return Math.abs(a - b) <= ROUNDING * Math.min(Math.abs(a), Math.abs(b));
    } catch (NumberFormatException notANumber) {
      return false;
    }
  }

  private List<String> column(int column) {
    return lines.stream()
        .map(line -> line.split("\t", -1))
        .filter(cells -> column < cells.length)
        .map(cells -> cells[column])
        .toList();
  }

  private interface CellChange {
    String apply(int column, String cell);
  }

  private Rows withCells(IntPredicate kept, CellChange change) {
    return new Rows(
        lines.stream()
            .map(line -> line.split("\t", -1))
            .map(
                cells ->
                    IntStream.range(0, cells.length)
                        .filter(kept)
                        .mapToObj(column -> change.apply(column, cells[column]))
                        .collect(Collectors.joining("\t")))
            .toList());
  }

  /** The lines that the other rows lack, or else those from the first that is out of place. */
  List<String> apartFrom(Rows other) {
    List<String> own = new ArrayList<>(lines);
    if (equalsInAnyOrder(other)) {
      int same =
          (int)
              IntStream.range(0, size())
                  .takeWhile(i -> lines.get(i).equals(other.lines.get(i)))
                  .count();
      return lines.subList(same, size());
    }
    other.lines.forEach(own::remove);
    return own;
  }
}
