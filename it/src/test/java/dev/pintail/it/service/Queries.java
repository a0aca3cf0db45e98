package dev.pintail.it.service;

import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Statements that are hard on a server. */
final class Queries {
  /** Runs for hours on either engine, in more tasks than there are cores. */
  static final String ENDLESS = "SELECT max(id % 7) FROM range(0, 1000000000000000, 1, 64)";

  static final String CROSS_JOIN =
      "SELECT /*+ BROADCAST(b) */ max(a.id * b.id % 7) FROM range(100000000) a, range(1000000) b";

  static final String ENDLESS_ROWS =
      "SELECT id, repeat('x', 200) FROM range(0, 1000000000000, 1, 1)";

  private Queries() {}

  static String union(int branches) {
    return IntStream.range(0, branches)
        .mapToObj(i -> "SELECT max(id %% %d) FROM range(1000000000000)".formatted(i + 2))
        .collect(Collectors.joining(" UNION ALL "));
  }

  static String inList(int values) {
    return IntStream.range(0, values)
        .mapToObj(Integer::toString)
        .collect(Collectors.joining(", ", "SELECT count(*) FROM range(10) WHERE id IN (", ")"));
  }
}
