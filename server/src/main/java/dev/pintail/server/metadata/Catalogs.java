package dev.pintail.server.metadata;

import dev.pintail.engine.CatalogBrowser;
import dev.pintail.engine.EngineSession;
import dev.pintail.engine.PintailException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Chooses the catalogs that a metadata call is about. */
final class Catalogs {
  /** The session catalog's name while it is the only one. */
  static final String NONE = "";

  private static final Logger LOG = LoggerFactory.getLogger(Catalogs.class);

  record Found<T>(String catalog, CatalogBrowser browser, T item) {}

  private Catalogs() {}

  /** What each chosen catalog lists, in the order of their names. */
  static <T> List<Found<T>> search(
      EngineSession session, @Nullable String wanted, Function<CatalogBrowser, List<T>> listing) {
    CatalogBrowser own = session.catalog();
    Map<String, CatalogBrowser> all = own.catalogs();
    List<String> names = choose(List.copyOf(all.keySet()), wanted);
    List<Found<T>> found = new ArrayList<>();
    for (String name : names) {
      CatalogBrowser browser = all.getOrDefault(name, own);
      try {
        listing.apply(browser).forEach(item -> found.add(new Found<>(name, browser, item)));
      } catch (PintailException e) {
        if (names.size() == 1 || name.equals(CatalogBrowser.SESSION_CATALOG)) {
          throw e;
        }
        LOG.warn("Leaving the catalog {} out of a listing: {}", name, e.getMessage());
      }
    }
    return found;
  }

  /** Drivers that know of no catalogs send an empty or made-up name, and mean the session's. */
  private static List<String> choose(List<String> names, @Nullable String wanted) {
    if (names.isEmpty()) {
      return List.of(NONE);
    } else if (wanted != null && names.contains(wanted)) {
      return List.of(wanted);
    }
    List<String> matching = names.stream().filter(SearchPattern.of(wanted)).toList();
    return matching.isEmpty() ? List.of(CatalogBrowser.SESSION_CATALOG) : matching;
  }
}
