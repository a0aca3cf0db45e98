package dev.pintail.engine.spark;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.internal.SQLConf;

/** Remembers the session's own value of each setting that running statements have overlaid. */
final class Overlays {
  private record Covered(Optional<String> own, int statements) {}

  private final SQLConf conf;
  private final Map<String, Covered> covered = new HashMap<>();

  Overlays(SQLConf conf) {
    this.conf = conf;
  }

  synchronized void cover(String key) {
    Covered before =
        covered.getOrDefault(key, new Covered(Optional.ofNullable(conf.settings().get(key)), 0));
    covered.put(key, new Covered(before.own(), before.statements() + 1));
  }

  /** Brings the session's value back once the last statement that overlaid it has ended. */
  synchronized void uncover(String key) {
    Covered before = covered.remove(key);
    if (before != null && before.statements() > 1) {
      covered.put(key, new Covered(before.own(), before.statements() - 1));
    } else if (before != null) {
      before.own().ifPresentOrElse(own -> conf.setConfString(key, own), () -> conf.unsetConf(key));
    }
  }
}
