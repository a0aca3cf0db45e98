package dev.pintail.it.sqltests;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * The statements of {@code sql-tests-excuses.txt}, each with the reason why it is left out, or may
 * give another outcome than the recorded one.
 */
final class Excuses {
  enum Kind {
    /** It is not run. */
    SKIPPED,
    /** Spark itself, in this server, does not give the recorded outcome. */
    UNRECORDED,
    /** Spark leaves the answer undetermined, so the two engines may differ. */
    UNDETERMINED
  }

  private final Map<String, Kind> byStatement = new HashMap<>();

  /**
   * A heading is a kind, a colon and a reason. Under it come a file and its statements' numbers.
   */
  Excuses() throws IOException {
    try (InputStream file = getClass().getResourceAsStream("/sql-tests-excuses.txt")) {
      Kind kind = null;
      for (String line : new String(file.readAllBytes(), UTF_8).lines().toList()) {
        if (line.startsWith(" ")) {
          String[] words = line.strip().split(" +", -1);
          for (int i = 1; i < words.length; i++) {
            byStatement.put(words[0] + " " + words[i], kind);
          }
        } else if (!line.isEmpty() && !line.startsWith("#")) {
          kind = Kind.valueOf(line.substring(0, line.indexOf(':')).toUpperCase(Locale.ROOT));
        }
      }
    }
  }

  boolean has(Kind kind, String statement) {
    return byStatement.get(statement) == kind;
  }
}
