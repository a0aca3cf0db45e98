package dev.pintail.it.benchmark;

import static java.util.stream.Collectors.joining;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Tables that also line up as plain text. */
final class Markdown {
  private Markdown() {}

  static String table(List<String> header, List<List<String>> rows) {
    return Stream.concat(
            Stream.of(header, Collections.nCopies(header.size(), "--:")), rows.stream())
        .map(row -> line(row, header))
        .collect(joining("\n"));
  }

  private static String line(List<String> cells, List<String> header) {
    StringBuilder line = new StringBuilder("|");
    for (int column = 0; column < cells.size(); column++) {
      int width = Math.max(10, header.get(column).length());
      line.append(String.format(Locale.ROOT, " %" + width + "s |", cells.get(column)));
    }
    return line.toString();
  }
}
