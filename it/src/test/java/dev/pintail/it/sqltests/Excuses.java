package dev.pintail.it.sqltests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.pintail.it.sqltests.Excuse.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads {@code sql-tests-excuses.txt}, whose head explains its format. */
final class Excuses {
  private static final String NOT_RUN = "Not run";
  private static final Pattern HEADING =
      Pattern.compile("(Not run|\\w+)(?: ([A-Z_0-9.]+))?(?:, (as they are|when stored))?: \\S.*");

  private final Map<String, List<Excuse>> byStatement = new TreeMap<>();
  private final Set<String> filesNotRun = new TreeSet<>();

  static Excuses load() throws IOException {
    try (InputStream file = Excuses.class.getResourceAsStream("/sql-tests-excuses.txt")) {
      return new Excuses(new String(file.readAllBytes(), UTF_8));
    }
  }

  Excuses(String text) {
    String heading = "";
    for (String line : text.lines().toList()) {
      if (line.startsWith(" ")) {
        add(heading, List.of(line.strip().split(" +", -1)));
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        heading = line;
      }
    }
  }

  private void add(String headingLine, List<String> words) {
    Matcher heading = HEADING.matcher(headingLine);
    if (!heading.matches()) {
      throw new IllegalArgumentException("Not a heading: " + headingLine);
    } else if (heading.group(1).equals(NOT_RUN)) {
      filesNotRun.addAll(words);
      return;
    }
    Kind kind = Kind.valueOf(heading.group(1).toUpperCase(Locale.ROOT));
    String condition = heading.group(2) == null ? "" : heading.group(2);
    Set<Pass> passes =
        Stream.of(Pass.values())
            .filter(pass -> heading.group(3) == null || heading.group(3).equals(pass.title))
            .collect(toSet());
    for (String word : words.subList(1, words.size())) {
      List<String> numbers = List.of(word.split("[:,]", -1));
      Set<Integer> columns =
          numbers.stream().skip(1).map(column -> Integer.parseInt(column) - 1).collect(toSet());
      byStatement
          .computeIfAbsent(words.get(0) + " " + numbers.get(0), id -> new ArrayList<>())
          .add(new Excuse(kind, condition, columns, passes));
    }
  }

  Set<String> filesNotRun() {
    return filesNotRun;
  }

  List<Excuse> of(Recorded statement, Pass pass) {
    return byStatement.getOrDefault(statement.id(), List.of()).stream()
        .filter(excuse -> excuse.passes().contains(pass))
        .toList();
  }

  /** The excused statements that these files do not have. */
  List<String> withoutAStatement(List<TestFile> files) {
    Set<String> ids =
        files.stream()
            .flatMap(file -> file.statements().stream())
            .map(Recorded::id)
            .collect(toSet());
    return byStatement.keySet().stream().filter(id -> !ids.contains(id)).toList();
  }
}
