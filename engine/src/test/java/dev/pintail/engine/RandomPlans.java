package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes queries of stacked operators from the forms in {@code random-plans.txt}. */
final class RandomPlans {
  private static final Pattern HOLE = Pattern.compile("\\{(\\w+)}");
  private static final Pattern HEADING = Pattern.compile("\\[(\\w+)] ?(.*)");
  private static final int MOST_CHARACTERS = 1200;

  private final Map<String, List<String>> forms = new HashMap<>();
  private final Random random;

  RandomPlans(long seed) throws IOException {
    random = new Random(seed);
    List<String> section = new ArrayList<>();
    for (String line : Resources.readLines(Resources.getResource("random-plans.txt"), UTF_8)) {
      Matcher heading = HEADING.matcher(line);
      if (heading.matches()) {
        section = new ArrayList<>();
        forms.put(heading.group(1), section);
        if (!heading.group(2).isEmpty()) {
          section.addAll(List.of(heading.group(2).split(";", -1)));
        }
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        section.add(line);
      }
    }
  }

  /** The statements that make the tables. */
  List<String> setup() {
    return forms.get("setup");
  }

  String next() {
    String query = fill("rows", random.nextInt(3));
    return query.length() > MOST_CHARACTERS ? next() : query;
  }

  private String fill(String section, int depth) {
    List<String> choices = forms.get(section);
    return HOLE.matcher(choices.get(random.nextInt(choices.size())))
        .replaceAll(hole -> Matcher.quoteReplacement(part(hole.group(1), depth)));
  }

  private String part(String section, int depth) {
    if (!section.equals("rows")) {
      return fill(section, depth);
    }
    return depth == 0 || random.nextInt(3) == 0
        ? fill("table", 0)
        : "(" + fill("rows", depth - 1) + ")";
  }
}
