package dev.pintail.it.sqltests;

import dev.pintail.it.harness.SparkTestsJar;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One file of Spark's SQL tests: its settings, and its statements with their recorded outcomes. */
record TestFile(String name, List<String> settings, List<Recorded> statements) {
  private static final Pattern BLOCK =
      Pattern.compile("(.*?)\n-- !query schema\n(.*?)\n-- !query output\n(.*)", Pattern.DOTALL);
  private static final Pattern CONDITION = Pattern.compile("\"errorClass\" : \"([^\"]+)\"");
  private static final Pattern EXCEPTION = Pattern.compile("[\\w.]+(Exception|Error)\\b");
  private static final Pattern DIRECTIVE = Pattern.compile("(?m)^--(SET|IMPORT) (.*)");
  private static final Pattern IN_SUITE =
      Pattern.compile("((subquery/.*|nonansi)/)?[^/]+\\.sql|subquery/.*\\.sql");

  /** {@code number} counts from 1 within the file. */
  record Recorded(int number, String sql, String schema, String output) {
    boolean fails() {
      return schema.equals("struct<>") && EXCEPTION.matcher(output).lookingAt();
    }

    /** Whether it succeeds without a result, as a write does. */
    boolean isSilent() {
      return schema.equals("struct<>") && !fails();
    }

    /** Empty for an error that has none. */
    String condition() {
      Matcher condition = CONDITION.matcher(output);
      return condition.find() ? condition.group(1) : "";
    }
  }

  /** The top-level files, and those of the folders {@code subquery} and {@code nonansi}. */
  static List<TestFile> all() throws IOException {
    List<TestFile> files = new ArrayList<>();
    try (FileSystem jar = SparkTestsJar.open();
        Stream<Path> inputs = Files.walk(jar.getPath("sql-tests/inputs"))) {
      for (Path input : inputs.sorted().toList()) {
        String name = jar.getPath("sql-tests/inputs").relativize(input).toString();
        Path results = jar.getPath("sql-tests/results", name + ".out");
        if (IN_SUITE.matcher(name).matches() && Files.exists(results)) {
          List<String> settings = settingsOf(jar, name);
          settings.add(0, "spark.sql.ansi.enabled=" + !name.startsWith("nonansi/"));
          files.add(new TestFile(name, settings, statementsOf(Files.readString(results))));
        }
      }
    }
    return files;
  }

  private static List<String> settingsOf(FileSystem jar, String name) throws IOException {
    List<String> settings = new ArrayList<>();
    Matcher directive = DIRECTIVE.matcher(Files.readString(jar.getPath("sql-tests/inputs", name)));
    while (directive.find()) {
      if (directive.group(1).equals("SET")) {
        settings.addAll(List.of(directive.group(2).split(",", -1)));
      }
    }
    return settings;
  }

  private static List<Recorded> statementsOf(String results) {
    List<Recorded> statements = new ArrayList<>();
    for (String text : results.split("(?m)^-- !query\n", -1)) {
      Matcher block = BLOCK.matcher(text);
      if (block.matches()) {
        statements.add(
            new Recorded(
                statements.size() + 1,
                block.group(1),
                block.group(2),
                block.group(3).stripTrailing()));
      }
    }
    return statements;
  }

  boolean expectsAMissingTable() {
    return statements.stream().anyMatch(each -> each.condition().equals("TABLE_OR_VIEW_NOT_FOUND"));
  }

  boolean has(Pattern pattern) {
    return statements.stream().anyMatch(statement -> pattern.matcher(statement.sql()).find());
  }
}
