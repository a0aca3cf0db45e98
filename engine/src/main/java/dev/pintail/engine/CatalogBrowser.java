package dev.pintail.engine;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * What a session can see of the catalog. Lists are sorted by name. Methods throw {@link
 * PintailException}; an object that is dropped meanwhile is left out.
 */
public interface CatalogBrowser {
  /** The name of the catalog that every session has. */
  String SESSION_CATALOG = "spark_catalog";

  /** The schema of a session's own temporary views. */
  String NO_SCHEMA = "";

  /**
   * Every catalog by name, this one among them; or none, if the session has no catalog but this.
   */
  default Map<String, CatalogBrowser> catalogs() {
    return Map.of();
  }

  /** The databases, {@code global_temp} among them. */
  List<String> schemas();

  /**
   * The tables and views of the matching schemas, and the session's temporary views if {@code
   * schema} accepts {@link #NO_SCHEMA}.
   */
  List<Table> tables(Predicate<String> schema, Predicate<String> name);

  /** A table's columns in order, with CHAR and VARCHAR as declared. */
  List<Column> columns(Table table);

  /** Built-in and temporary functions, and the permanent ones of the matching schemas. */
  List<Function> functions(Predicate<String> schema, Predicate<String> name);

  /** A test of names that can spare the listing of a schema. */
  interface NameFilter extends Predicate<String> {
    /** The one name that passes, in any case, if there is only one. */
    Optional<String> onlyName();
  }

  record Table(String schema, String name, boolean view, String comment) {}

  /** A function; built-in and temporary ones have {@link #NO_SCHEMA}. */
  record Function(String schema, String name, String usage, String className) {}
}
