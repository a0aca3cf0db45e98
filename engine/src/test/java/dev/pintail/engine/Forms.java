package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files that random queries are made from: sections of SQL with named holes in braces. */
final class Forms {
  /** {@code heading} is what follows the name on its line. */
  record Section(String name, String heading, List<String> lines) {}

  private static final Pattern HOLE = Pattern.compile("\\{(\\w+)}");
  private static final Pattern HEADING = Pattern.compile("\\[(\\w+)] ?(.*)");

  private Forms() {}

  static List<Section> read(String resource) throws IOException {
    List<Section> sections = new ArrayList<>();
    for (String line : Resources.readLines(Resources.getResource(resource), UTF_8)) {
      Matcher heading = HEADING.matcher(line);
      if (heading.matches()) {
        sections.add(new Section(heading.group(1), heading.group(2), new ArrayList<>()));
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        sections.get(sections.size() - 1).lines().add(line);
      }
    }
    return sections;
  }

  /** Each section's lines, and the parts of its heading between semicolons. */
  static Map<String, List<String>> choices(String resource) throws IOException {
    Map<String, List<String>> choices = new HashMap<>();
    for (Section section : read(resource)) {
      List<String> own = new ArrayList<>();
      if (!section.heading().isEmpty()) {
        own.addAll(List.of(section.heading().split(";", -1)));
      }
      own.addAll(section.lines());
      choices.put(section.name(), own);
    }
    return choices;
  }

  static String fill(String form, UnaryOperator<String> byName) {
    return HOLE.matcher(form)
        .replaceAll(hole -> Matcher.quoteReplacement(byName.apply(hole.group(1))));
  }
}
