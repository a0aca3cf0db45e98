package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Callbacks;
import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.cache.NativeCopies;
import dev.pintail.engine.spark.cache.NativeCopy;
import dev.pintail.engine.spark.parquet.DecodedFiles;
import dev.pintail.engine.spark.parquet.Footers;
import dev.pintail.engine.spark.support.Settings;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.internal.SQLConf;
import org.jspecify.annotations.Nullable;

/** What one translation works with, and what it has learned so far. */
final class Context {
  private final SQLConf conf;
  private final Footers footers;
  private final DecodedFiles decoded;
  private final Callbacks functions;
  private final NativeCopies copies;
  private final boolean allowNarrow;
  private final Map<NativeCopy, InMemoryRelation> cachedTables = new HashMap<>();
  private final Map<Long, CatalystCallback> callbacks = new HashMap<>();
  private final CommonTables commonTables = new CommonTables();
  private int names;
  private boolean mayFail;
  private boolean narrow;

  Context(
      SQLConf conf,
      Footers footers,
      DecodedFiles decoded,
      Callbacks functions,
      NativeCopies copies,
      boolean allowNarrow) {
    this.conf = conf;
    this.footers = footers;
    this.decoded = decoded;
    this.functions = functions;
    this.copies = copies;
    this.allowNarrow = allowNarrow;
  }

  SQLConf conf() {
    return conf;
  }

  Footers footers() {
    return footers;
  }

  @Nullable DecodedFiles decodedFiles() {
    return Settings.keepFiles(conf) ? decoded : null;
  }

  Callbacks functions() {
    return functions;
  }

  CommonTables commonTables() {
    return commonTables;
  }

  /** Every column gets a name of its own, so that no reference can be captured by another scope. */
  Sql.Name newName() {
    return new Sql.Name(names++);
  }

  NativeCopy copyOf(InMemoryRelation relation) {
    NativeCopy copy = copies.of(relation);
    cachedTables.put(copy, relation);
    return copy;
  }

  long addCallback(CatalystCallback callback) {
    long id = functions.newId();
    callbacks.put(id, callback);
    // DuckDB may call it on rows, or with arguments, that Spark would never have evaluated.
    mayFail = true;
    return id;
  }

  /** Notes SQL that can raise an error where Spark would give an answer. */
  Sql fallible(Sql sql) {
    mayFail = true;
    return sql;
  }

  /** A value that DuckDB refuses to give where Spark's might differ. Spark then runs the query. */
  Sql unless(Sql doubt, String reason, Sql value) {
    return fallible(Sql.of("CASE WHEN ? THEN error(?) ELSE ? END", doubt, Sql.text(reason), value));
  }

  boolean isInUtc() {
    return DateRules.isUtc(conf.sessionLocalTimeZone());
  }

  boolean allowsNarrow() {
    return allowNarrow;
  }

  void noteNarrow() {
    narrow = true;
  }

  Translation.Translated finish(String sql) {
    return new Translation.Translated(
        sql, Map.copyOf(callbacks), Map.copyOf(cachedTables), mayFail, narrow);
  }
}
