package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.package$;

/**
 * Digests of Spark's answers, kept in the file that {@code -Ddifferential.answers} names. Spark
 * takes most of a run's time and its answers do not change, so a repeated run need not ask again.
 */
final class KnownAnswers {
  private static final String FILE = System.getProperty("differential.answers", "");
  private static final String ORACLE =
      digest(package$.MODULE$.SPARK_VERSION() + EdgeTables.definition());
  private static final Set<String> DIGESTS = load();

  private KnownAnswers() {}

  static boolean has(List<String> settings, String sql, Outcome answer) {
    return DIGESTS.contains(digest(settings, sql, answer));
  }

  static synchronized void add(List<String> settings, String sql, Outcome onSpark) {
    String digest = digest(settings, sql, onSpark);
    if (!FILE.isEmpty() && DIGESTS.add(digest)) {
      try {
        Files.writeString(
            Path.of(FILE), digest + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static String digest(List<String> settings, String sql, Outcome outcome) {
    return digest(
        ORACLE + settings + sql + outcome.failed() + String.join("\u0001", outcome.text()));
  }

  private static String digest(String text) {
    return Hashing.murmur3_128().hashString(text, UTF_8).toString();
  }

  private static Set<String> load() {
    Set<String> digests = ConcurrentHashMap.newKeySet();
    try {
      if (!FILE.isEmpty() && Files.exists(Path.of(FILE))) {
        digests.addAll(Files.readAllLines(Path.of(FILE)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return digests;
  }
}
