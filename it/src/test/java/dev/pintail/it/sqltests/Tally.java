package dev.pintail.it.sqltests;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What one pass over the files found. */
final class Tally {
  private final String title;
  private final List<String> problems = new ArrayList<>();
  private final List<String> fallbacks = new ArrayList<>();
  private final List<String> files = new ArrayList<>();
  private int statements;
  private int excused;
  private int nativeQueries;
  private int tableQueries;
  private int withCallback;
  private int withSmallTable;

  Tally(String title) {
    this.title = title;
  }

  synchronized void addStatement(boolean ranNatively) {
    statements++;
    nativeQueries += ranNatively ? 1 : 0;
  }

  synchronized void addExcused() {
    excused++;
  }

  synchronized void addProblem(String text) {
    problems.add(text);
  }

  synchronized void addNativeTableQuery(boolean callsBack, boolean loadsASmallTable) {
    withSmallTable += loadsASmallTable ? 1 : 0;
    tableQueries++;
    withCallback += callsBack ? 1 : 0;
  }

  synchronized void addFallenTableQuery(String statement, String reason) {
    tableQueries++;
    fallbacks.add(statement + "\t" + reason);
  }

  synchronized List<String> problems() {
    return problems;
  }

  /** Of the successful queries that read a table. */
  synchronized double nativeShare() {
    return (double) (tableQueries - fallbacks.size()) / tableQueries;
  }

  synchronized String summary() {
    int onNative = tableQueries - fallbacks.size();
    return String.format(
        Locale.ROOT,
        "%s: %d statements, %d answered by DuckDB, %d excused, %d problems. Of %d successful queries that read a table, %d ran natively (%.1f%%): %d of them with a callback (%.1f%%), and %d on a small table that Spark's reader loaded.",
        title,
        statements,
        nativeQueries,
        excused,
        problems.size(),
        tableQueries,
        onNative,
        100 * nativeShare(),
        withCallback,
        100.0 * withCallback / onNative,
        withSmallTable);
  }

  /** Writes what is known so far to {@code it/target}, so that a long run can be watched. */
  synchronized void finish(String file) throws IOException {
    files.add(file);
    List<String> lines = new ArrayList<>(List.of(summary(), "", "Problems:"));
    lines.addAll(problems);
    lines.addAll(List.of("", "Fallbacks:"));
    lines.addAll(fallbacks);
    lines.addAll(List.of("", "Files:"));
    lines.addAll(files);
    Files.write(Project.home().resolve("it/target/sql-tests-" + title + ".txt"), lines);
  }
}
