package dev.pintail.it.benchmark;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Small answers for tests. */
final class Answers {
  static final List<String> NAMES = List.of("name", "total");
  static final List<String> TYPES = List.of("string", "decimal(15,2)");

  private Answers() {}

  /** Each row is written as {@code "name total"}, where a dash is NULL. */
  static Answer answer(String... rows) {
    return new Answer(NAMES, TYPES, Stream.of(rows).map(Answers::row).toList());
  }

  private static List<String> row(String text) {
    return Arrays.stream(text.split(" ")).map(value -> value.equals("-") ? null : value).toList();
  }
}
