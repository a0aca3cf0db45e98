package dev.pintail.it.guide;

import dev.pintail.it.harness.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;

/**
 * A file of statements, one a line, each followed by the Spark Thrift Server's answer in lines that
 * start with {@code -->}. It runs in a database of its own, with {@code ${dir}} a copy of the
 * sample data. An error is recorded by its condition, or by the words after {@code -- fails:}.
 */
final class GuideScript {
  private static final Path FOLDER = Project.home().resolve("it/src/test/resources/guide");
  private static final String ANSWER = "-->";

  private final String name;

  GuideScript(String name) {
    this.name = name;
  }

  /** Records the answers of the server at a JDBC URL in the scripts named after it. */
  public static void main(String[] args) throws IOException, SQLException {
    for (String name : List.of(args).subList(1, args.length)) {
      GuideScript script = new GuideScript(name);
      try (Connection connection = DriverManager.getConnection(args[0], "tester", "")) {
        Files.writeString(script.file(), script.run(connection));
      }
    }
  }

  Path file() {
    return FOLDER.resolve(name + ".sql");
  }

  /** Returns the script with this server's answers in the place of the recorded ones. */
  String run(Connection connection) throws IOException, SQLException {
    Path data = copyOfData();
    String database = "guide_" + name.replace('-', '_');
    Answers.run(connection, "CREATE DATABASE " + database, "USE " + database);
    StringBuilder text = new StringBuilder();
    for (String line : Files.readAllLines(file())) {
      if (!line.startsWith(ANSWER)) {
        text.append(line).append('\n');
      }
      if (!line.startsWith("--")) {
        int end = line.lastIndexOf(';');
        String sql = line.substring(0, end).replace("${dir}", data.toString());
        String errorWords = line.substring(end + 1).replace("-- fails:", "").strip();
        for (String answer : Answers.comparable(connection, sql, errorWords)) {
          String portable = answer.replace(data.toString(), "${dir}");
          text.append((ANSWER + " " + portable).stripTrailing()).append('\n');
        }
      }
    }
    Answers.run(connection, "DROP DATABASE " + database + " CASCADE");
    return text.toString();
  }

  static Path copyOfData() throws IOException {
    Path source = FOLDER.resolve("data");
    Path copy = Project.scratchFolder("guide").resolve("data");
    try (Stream<Path> files = Files.walk(source)) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(source.relativize(file)));
      }
    }
    return copy;
  }
}
