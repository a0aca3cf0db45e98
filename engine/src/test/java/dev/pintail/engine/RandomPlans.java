package dev.pintail.engine;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Makes queries of stacked operators from the forms in {@code random-plans.txt}. */
final class RandomPlans {
  private static final int MOST_CHARACTERS = 1200;

  private final Map<String, List<String>> forms;
  private final Random random;

  RandomPlans(long seed) throws IOException {
    random = new Random(seed);
    forms = Forms.choices("random-plans.txt");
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
    return Forms.fill(choices.get(random.nextInt(choices.size())), hole -> part(hole, depth));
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
