package dev.pintail.it.writes;

import dev.pintail.it.deployment.Hive;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The metastores that writes are tried on. */
enum Metastore {
  OURS,
  EMBEDDED_HIVE,
  HIVE_3,
  HIVE_4;

  /** Those that {@code -Dmetastores} names, or else these. */
  static List<Metastore> chosenOr(Metastore... usual) {
    String names = System.getProperty("metastores");
    return names == null
        ? List.of(usual)
        : Stream.of(names.split(",", -1)).map(Metastore::valueOf).toList();
  }

  Optional<Hive> service() {
    return switch (this) {
      case OURS, EMBEDDED_HIVE -> Optional.empty();
      case HIVE_3 -> Optional.of(Hive.V3_1);
      case HIVE_4 -> Optional.of(Hive.V4_0);
    };
  }
}
