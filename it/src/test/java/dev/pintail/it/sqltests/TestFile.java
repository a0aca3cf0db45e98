package dev.pintail.it.sqltests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.SparkTestsJar;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One file of Spark's SQL tests: what its session starts with, and its recorded statements. */
record TestFile(String name, List<String> setUp, List<Recorded> statements) {
  private static final String INPUTS = "sql-tests/inputs";
  private static final Pattern BLOCK =
      Pattern.compile("(.*?)\n-- !query schema\n(.*?)\n-- !query output\n(.*)", Pattern.DOTALL);
  private static final Pattern SETTINGS = Pattern.compile("(?m)^--SET (.*)");

  /** The runner's {@code udf} returns its argument, of any type. So does {@code coalesce}. */
  private static final Pattern IDENTITY = Pattern.compile("(?i)udf(?=\\s*\\()");

  /** In place of the Scala functions that the runner registers for PostgreSQL's tests. */
  private static final List<String> POSTGRES_FUNCTIONS =
      List.of(
          "booleq(a BOOLEAN, b BOOLEAN) RETURN a = b",
          "boolne(a BOOLEAN, b BOOLEAN) RETURN a != b",
          "vol(text STRING) RETURN text");

  /** Every file of the jar but those named, which must be there. */
  static List<TestFile> allBut(Set<String> leftOut) throws IOException {
    List<TestFile> files = new ArrayList<>();
    try (FileSystem jar = SparkTestsJar.open();
        Stream<Path> inputs = Files.walk(jar.getPath(INPUTS))) {
      List<String> names =
          inputs
              .filter(Files::isRegularFile)
              .map(input -> jar.getPath(INPUTS).relativize(input).toString())
              .sorted()
              .toList();
      assertThat(names).as("the files of Spark's SQL tests").containsAll(leftOut);
      for (String name : names) {
        if (!leftOut.contains(name)) {
          files.add(read(jar, name));
        }
      }
    }
    return files;
  }

  private static TestFile read(FileSystem jar, String name) throws IOException {
    // A table at this absolute path would get its folder outside the server's.
    String results = Files.readString(resultsOf(jar, name)).replace("'/path/to/", "'path/to/");
    if (name.startsWith("udf/")) {
      results = IDENTITY.matcher(results).replaceAll("coalesce");
    }
    String input = Files.readString(jar.getPath(INPUTS, name));
    return new TestFile(name, setUpOf(name, input), statementsOf(name, results));
  }

  /** Java prints some numbers and dates differently from version 21 on. */
  private static Path resultsOf(FileSystem jar, String name) {
    Path newer = jar.getPath("sql-tests/results", name + ".out.java21");
    return Runtime.version().feature() >= 21 && Files.exists(newer)
        ? newer
        : jar.getPath("sql-tests/results", name + ".out");
  }

  private static List<String> setUpOf(String name, String input) {
    List<String> setUp = new ArrayList<>();
    setUp.add("SET spark.sql.ansi.enabled=" + !name.startsWith("nonansi/"));
    if (name.startsWith("timestampNTZ/")) {
      setUp.add("SET spark.sql.timestampType=TIMESTAMP_NTZ");
    }
    if (name.equals("describe.sql")) {
      // The runner has this on for every file, where it would keep all queries from DuckDB.
      setUp.add("SET spark.sql.collation.schemaLevel.enabled=true");
    }
    if (name.equals("pipe-operators.sql")) {
      setUp.addAll(Fixtures.tpcdsTablesIn(input));
    }
    if (isFromPostgres(name)) {
      POSTGRES_FUNCTIONS.forEach(function -> setUp.add("CREATE TEMPORARY FUNCTION " + function));
    }
    SETTINGS
        .matcher(input)
        .results()
        .flatMap(settings -> Stream.of(settings.group(1).split(",", -1)))
        .forEach(setting -> setUp.add("SET " + setting));
    return setUp;
  }

  private static List<Recorded> statementsOf(String name, String results) {
    List<Recorded> statements = new ArrayList<>();
    List<String> blocks = List.of(results.split("(?m)^-- !query\n", -1));
    for (String text : blocks.subList(1, blocks.size())) {
      Matcher block = BLOCK.matcher(text);
      if (!block.matches()) {
        throw new IllegalStateException(name + " has a record of another shape: " + text);
      }
      statements.add(
          new Recorded(
              name,
              statements.size() + 1,
              block.group(1),
              block.group(2),
              block.group(3).stripTrailing()));
    }
    return statements;
  }

  static boolean isFromPostgres(String name) {
    return name.contains("postgreSQL/");
  }

  boolean expectsAMissingTable() {
    return statements.stream().anyMatch(each -> each.condition().equals("TABLE_OR_VIEW_NOT_FOUND"));
  }

  boolean has(Pattern pattern) {
    return statements.stream().anyMatch(statement -> pattern.matcher(statement.sql()).find());
  }
}
