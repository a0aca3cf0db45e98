package dev.pintail.it.sqltests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.sqltests.Excuses.Kind;
import dev.pintail.it.sqltests.TestFile.Recorded;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs one file in a session of its own. Each outcome is held against the recorded one. Where
 * DuckDB's answer is not that to the letter, the server's {@code verify} mode compares it with
 * Spark's, because it knows which ties and roundings are free.
 */
final class FileRun {
  static final Pattern TEMPORARY_VIEW =
      Pattern.compile(
          "(?i)^\\s*create\\s+(?:or\\s+replace\\s+)?temp(?:orary)?\\s+view\\s+(\\w+)[\\s(]");

  private static final Pattern ORDERED = Pattern.compile("(?i)\\border\\s+by\\b");

  private static final Pattern TABLE = Pattern.compile("(- |\t)(Relation|HiveTableRelation) ");

  /** A URL where a table should stand. These tests must reach nothing beyond this machine. */
  private static final Pattern REMOTE = Pattern.compile("`\\w+://");

  private final Connection session;
  private final Excuses excuses;
  private final Tally tally;
  private final String viewStore;

  /** {@code viewStore} is the database for temporary views' rows; if empty, they are not stored. */
  FileRun(Connection session, Excuses excuses, Tally tally, String viewStore) {
    this.session = session;
    this.excuses = excuses;
    this.tally = tally;
    this.viewStore = viewStore;
  }

  void run(TestFile file) throws SQLException {
    // The first two are what Spark's own runner sets. The others only save time on tiny tables.
    set("spark.sql.session.timeZone=America/Los_Angeles");
    set("spark.sql.timeType.enabled=true");
    set("spark.sql.geospatial.enabled=true");
    set("spark.sql.shuffle.partitions=1");
    set("spark.sql.adaptive.enabled=false");
    for (String setting : file.settings()) {
      set(setting);
    }
    for (Recorded recorded : file.statements()) {
      String id = file.name() + " " + recorded.number();
      if (excuses.has(Kind.SKIPPED, id) || REMOTE.matcher(recorded.sql()).find()) {
        tally.addExcused();
      } else {
        run(id, recorded);
      }
    }
  }

  private void run(String id, Recorded recorded) throws SQLException {
    Reply reply = Reply.of(session, recorded.sql());
    boolean command = recorded.isSilent() || reply.logged("commands run on Spark").isPresent();
    tally.addStatement(reply.ranNatively() && !command);
    if (!reply.failed() && !command) {
      countRoute(id, recorded.sql(), reply);
    }
    if (!isRecorded(recorded, reply, command)) {
      judge(id, recorded, reply);
    }
    Matcher view = TEMPORARY_VIEW.matcher(recorded.sql());
    if (!viewStore.isEmpty() && !reply.failed() && view.find()) {
      store(view.group(1), viewStore + "." + id.replaceAll("\\W", "_"));
    }
  }

  /** What commands print holds paths and times, so only their success is compared. */
  private static boolean isRecorded(Recorded recorded, Reply reply, boolean command) {
    if (recorded.fails() || reply.failed()) {
      return recorded.fails() && reply.failed() && reply.error().contains(recorded.condition());
    }
    // Spark's runner sorts the lines of a result that has no order.
    boolean mayBeSorted = !reply.ranNatively() || !ORDERED.matcher(recorded.sql()).find();
    return command
        || ((linesOf(reply.text()).equals(linesOf(recorded.output()))
                || (mayBeSorted && hasRecordedRows(recorded, reply)))
            && reply.columns().stream().allMatch(name -> recorded.schema().contains(name + ":")));
  }

  private static boolean hasRecordedRows(Recorded recorded, Reply reply) {
    return !reply.failed()
        && linesOf(reply.text()).stream()
            .sorted()
            .toList()
            .equals(linesOf(recorded.output()).stream().sorted().toList());
  }

  /** The record drops white space at its end, and a sort may have moved any line there. */
  private static List<String> linesOf(String text) {
    return text.lines().map(String::stripTrailing).filter(line -> !line.isEmpty()).toList();
  }

  private void judge(String id, Recorded recorded, Reply reply) throws SQLException {
    Reply onSpark = reply;
    // A write must not run twice.
    if (reply.ranNatively() && !recorded.isSilent()) {
      set("spark.pintail.engine=verify");
      onSpark = Reply.of(session, recorded.sql());
      set("spark.pintail.engine=auto");
      if (onSpark.logged("Verified: ").isEmpty()) {
        String how = onSpark.logged("DIFFERENCE: ").orElse("Spark failed: " + onSpark.error());
        report(Kind.UNDETERMINED, id, recorded, how);
        return;
      }
    }
    // Storing a view changes what some tests test, so there Spark alone is the judge.
    if (!hasRecordedRows(recorded, onSpark) && viewStore.isEmpty()) {
      String found = onSpark.failed() ? onSpark.error() : onSpark.text();
      String wanted = recorded.fails() ? "an error " + recorded.condition() : recorded.output();
      report(
          Kind.UNRECORDED,
          id,
          recorded,
          "Spark gave " + brief(found) + " and the record is " + brief(wanted));
    }
  }

  private void report(Kind kind, String id, Recorded recorded, String how) {
    if (excuses.has(kind, id) || excuses.has(Kind.UNDETERMINED, id)) {
      tally.addExcused();
    } else {
      tally.addProblem(id + "\t" + brief(recorded.sql()) + "\t" + how.replace('\n', ' '));
    }
  }

  private void countRoute(String id, String sql, Reply reply) throws SQLException {
    if (!readsATable(sql)) {
      return;
    }
    if (reply.ranNatively()) {
      String route = Reply.of(session, "EXPLAIN ENGINE\n" + sql).text();
      tally.addNativeTableQuery(
          route.contains("calling back"), route.contains("loads a small table"));
    } else {
      tally.addFallenTableQuery(id, brief(reply.logged("Running on Spark").orElse("")));
    }
  }

  /** By the analysed plan, so that the count does not depend on what either engine makes of it. */
  private boolean readsATable(String sql) throws SQLException {
    set("spark.pintail.engine=spark");
    String plan = Reply.of(session, "EXPLAIN ENGINE\n" + sql).text();
    set("spark.pintail.engine=auto");
    return TABLE.matcher(plan).find();
  }

  /** A view that Parquet cannot hold stays as it is. */
  private void store(String view, String table) throws SQLException {
    String copy =
        "CREATE TABLE %s USING parquet AS SELECT /*+ COALESCE(1) */ * FROM %s"
            .formatted(table, view);
    if (!Reply.of(session, copy).failed()) {
      assertThat(
              Reply.of(
                      session,
                      "CREATE OR REPLACE TEMPORARY VIEW %s AS SELECT * FROM %s"
                          .formatted(view, table))
                  .error())
          .isEmpty();
    }
  }

  private void set(String setting) throws SQLException {
    assertThat(Reply.of(session, "SET " + setting).error()).as(setting).isEmpty();
  }

  private static String brief(String text) {
    String line = text.replaceAll("\\s+", " ");
    return line.length() > 300 ? line.substring(0, 300) + "..." : line;
  }
}
