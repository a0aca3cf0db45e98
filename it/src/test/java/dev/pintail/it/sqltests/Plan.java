package dev.pintail.it.sqltests;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A query's analysed plan as Spark prints it, which does not depend on either engine. */
record Plan(String text) {
  static final Plan UNKNOWN = new Plan("");

  private static final Pattern TABLE = Pattern.compile("(^|- )(Relation|HiveTableRelation) ");
  private static final Pattern LAST_CHILD = Pattern.compile("(?m)(?:\\A|^ *\\+- )(.*)");
  private static final Pattern KEEPS_ORDER =
      Pattern.compile(
          "Project|Filter|GlobalLimit|LocalLimit|Offset|SubqueryAlias|View|WithCTE|PipeOperator");
  private static final Pattern SORT = Pattern.compile("Sort \\[(.*)], true");
  private static final Pattern PROJECT = Pattern.compile("Project \\[(.*)]");
  private static final Pattern DIRECTION = Pattern.compile(" (ASC|DESC) NULLS (FIRST|LAST)$");

  /**
   * A result's {@code ORDER BY}.
   *
   * @param columns the places in the result of its leading keys
   * @param hasHiddenKeys whether it goes on with keys that the result does not show
   * @param isCut whether a {@code LIMIT} or an {@code OFFSET} follows it
   */
  record Sorting(List<Integer> columns, boolean hasHiddenKeys, boolean isCut) {}

  boolean readsATable() {
    return TABLE.matcher(text).find();
  }

  Optional<Sorting> sorting(List<String> columnNames) {
    List<String> spine = LAST_CHILD.matcher(text).results().map(line -> line.group(1)).toList();
    List<String> above = spine.stream().takeWhile(n -> KEEPS_ORDER.matcher(n).lookingAt()).toList();
    Matcher sort = SORT.matcher(above.size() < spine.size() ? spine.get(above.size()) : "");
    if (!sort.matches()) {
      return Optional.empty();
    }
    List<String> keys = Lists.itemsOf(sort.group(1), "([", ")]");
    Optional<List<String>> selected =
        spine.stream()
            .limit(above.size() + 2L)
            .map(PROJECT::matcher)
            .filter(Matcher::matches)
            .findFirst()
            .map(project -> Lists.itemsOf(project.group(1), "([", ")]"));
    List<Integer> columns =
        keys.stream()
            .map(key -> DIRECTION.matcher(key).replaceFirst(""))
            .map(key -> selected.map(s -> placeOf(key, s)).orElse(placeByName(key, columnNames)))
            .takeWhile(place -> place >= 0 && place < columnNames.size())
            .toList();
    boolean isCut = above.stream().anyMatch(node -> node.matches("(GlobalLimit|Offset) .*"));
    return Optional.of(new Sorting(columns, columns.size() < keys.size(), isCut));
  }

  private static int placeOf(String key, List<String> selected) {
    return IntStream.range(0, selected.size())
        .filter(i -> List.of(selected.get(i).split(" AS (?!.* AS )", -1)).contains(key))
        .findFirst()
        .orElse(-1);
  }

  private static int placeByName(String key, List<String> names) {
    String name = key.replaceFirst("#\\d+L?$", "");
    return names.indexOf(name) == names.lastIndexOf(name) ? names.indexOf(name) : -1;
  }
}
