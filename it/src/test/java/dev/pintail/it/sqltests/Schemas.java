package dev.pintail.it.sqltests;

import dev.pintail.it.sqltests.Reply.Column;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads a recorded schema, such as {@code struct<a:int,(b > 1):boolean>}. */
final class Schemas {
  private Schemas() {}

  /**
   * The types, if the schema has just these names in this order. It does not quote names, so it
   * cannot be read without them.
   */
  static Optional<List<String>> typesOf(String schema, List<Column> columns) {
    String rest = schema.substring("struct<".length(), schema.length() - 1);
    List<String> types = new ArrayList<>();
    for (Column column : columns) {
      String start = (types.isEmpty() ? "" : ",") + column.name() + ":";
      if (!rest.startsWith(start)) {
        return Optional.empty();
      }
      rest = rest.substring(start.length());
      // The names of a struct's fields may hold operators.
      String masked = rest.replace(" > ", " _ ").replace(" < ", " _ ");
      String type = Lists.itemsOf(masked, "(<", ")>").get(0);
      types.add(type);
      rest = rest.substring(type.length());
    }
    return rest.isEmpty() ? Optional.of(types) : Optional.empty();
  }

  /** The protocol has fewer types than Spark, and does not describe what is inside a nested one. */
  static String asDescribed(String type) {
    return type.replaceFirst("(?s)^(array|map|struct)<.*", "$1")
        .replaceFirst(" collate .*", "")
        .replaceFirst("^timestamp_ntz$", "timestamp")
        .replaceFirst("^interval (year|month).*", "interval_year_month")
        .replaceFirst("^interval .*", "interval_day_time")
        .replaceFirst("^(interval|variant|(time|geometry|geography)\\(.*)$", "string");
  }
}
