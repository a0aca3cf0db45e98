package dev.pintail.it.sqltests;

import java.util.ArrayList;
import java.util.List;

/** Reads the lists that Spark prints in plans and schemas. */
final class Lists {
  private Lists() {}

  /** Splits at the commas that are outside the given brackets. */
  static List<String> itemsOf(String list, String opening, String closing) {
    List<String> items = new ArrayList<>();
    int start = 0;
    int depth = 0;
    for (int i = 0; i < list.length(); i++) {
      char c = list.charAt(i);
      depth += opening.indexOf(c) >= 0 ? 1 : closing.indexOf(c) >= 0 ? -1 : 0;
      if (c == ',' && depth == 0) {
        items.add(list.substring(start, i).strip());
        start = i + 1;
      }
    }
    items.add(list.substring(start).strip());
    return items;
  }
}
