package dev.pintail.metastore.spark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.CatalogTablePartition;
import org.jspecify.annotations.Nullable;

/** The steps that change catalog entries. None of them deletes a file. */
final class CatalogSteps {
  private CatalogSteps() {}

  /** A table with all of its partitions. */
  record Entry(CatalogTable table, List<CatalogTablePartition> partitions) {
    ObjectNode encode() {
      ObjectNode node =
          Json.object()
              .put("kind", table.tableType().name())
              .put("definition", Definitions.encode(table));
      encodeAll(partitions, node.putArray("partitions"));
      return node;
    }

    static Entry decode(Name name, JsonNode node) {
      return new Entry(
          Definitions.table(name, node.get("kind").asText(), node.get("definition").asText()),
          decodeAll(node, "partitions"));
    }

    /** Whether the catalog's table is this one, rather than another program's of the same name. */
    boolean describes(CatalogTable found, Folders folders) {
      return found.storage().locationUri().isDefined()
          && folders.key(new Path(found.location())).equals(folders.key(new Path(table.location())))
          && columnsOf(found).equals(columnsOf(table));
    }

    private static List<String> columnsOf(CatalogTable table) {
      return Stream.of(table.schema().fieldNames()).map(Name::fold).sorted().toList();
    }

    void create(JournaledCatalog catalog) {
      Name name = Name.of(table);
      catalog.createTable(table, false);
      if (table.stats().isDefined()) {
        catalog.alterTableStats(name.database(), name.name(), table.stats());
      }
      addPartitions(catalog);
    }

    void addPartitions(JournaledCatalog catalog) {
      Name name = Name.of(table);
      if (!partitions.isEmpty()) {
        catalog.createPartitions(name.database(), name.name(), Scala.seq(partitions), true);
      }
    }
  }

  /** Creates a table, or puts another in its place. */
  record SetTable(@Nullable Entry before, Entry after) implements Step {
    @Override
    public void apply(Site site) {
      JournaledCatalog catalog = site.catalog();
      catalog.unobserved(
          () -> {
            if (before != null) {
              catalog.forget(before.table());
            }
            after.create(catalog);
          });
    }

    @Override
    public void undo(Site site) {
      site.catalog().unobserved(() -> restore(site.catalog(), site.folders()));
    }

    private void restore(JournaledCatalog catalog, Folders folders) {
      CatalogTable found = catalog.find(Name.of(after.table())).orElse(null);
      if (found != null) {
        if (before != null
            && found.tableType().equals(before.table().tableType())
            && Definitions.encode(found).equals(Definitions.encode(before.table()))) {
          before.addPartitions(catalog);
          return;
        }
        if (!after.describes(found, folders)
            && (before == null || !before.describes(found, folders))) {
          return;
        }
        catalog.forget(found);
      }
      if (before != null) {
        before.create(catalog);
      }
    }

    @Override
    public ObjectNode encode() {
      ObjectNode node = Json.put(Step.of("table"), Name.of(after.table()));
      if (before != null) {
        node.set("before", before.encode());
      }
      return node.set("after", after.encode());
    }

    static SetTable decode(JsonNode node) {
      Name name = Json.name(node);
      return new SetTable(
          node.has("before") ? Entry.decode(name, node.get("before")) : null,
          Entry.decode(name, node.get("after")));
    }
  }

  /** Puts some partitions of a table in the place of others. */
  record SetPartitions(
      Name table, List<CatalogTablePartition> before, List<CatalogTablePartition> after)
      implements Step {
    @Override
    public void apply(Site site) {
      change(site.catalog(), before, after);
    }

    @Override
    public void undo(Site site) {
      if (site.catalog().find(table).isPresent()) {
        change(site.catalog(), after, before);
      }
    }

    private void change(
        JournaledCatalog catalog,
        List<CatalogTablePartition> from,
        List<CatalogTablePartition> to) {
      var old = from.stream().map(CatalogTablePartition::spec).collect(Collectors.toSet());
      List<CatalogTablePartition> added = new ArrayList<>();
      List<CatalogTablePartition> altered = new ArrayList<>();
      to.forEach(partition -> (old.remove(partition.spec()) ? altered : added).add(partition));
      if (!added.isEmpty()) {
        catalog.createPartitions(table.database(), table.name(), Scala.seq(added), true);
      }
      if (!altered.isEmpty()) {
        catalog.alterPartitions(table.database(), table.name(), Scala.seq(altered));
      }
      if (!old.isEmpty()) {
        catalog.dropPartitions(table.database(), table.name(), Scala.seq(old), true, false, true);
      }
    }

    @Override
    public ObjectNode encode() {
      ObjectNode node = Json.put(Step.of("partitions"), table);
      encodeAll(before, node.putArray("before"));
      encodeAll(after, node.putArray("after"));
      return node;
    }

    static SetPartitions decode(JsonNode node) {
      return new SetPartitions(
          Json.name(node), decodeAll(node, "before"), decodeAll(node, "after"));
    }
  }

  private static void encodeAll(List<CatalogTablePartition> partitions, ArrayNode array) {
    for (CatalogTablePartition partition : partitions) {
      Json.put(
          array.addObject().put("definition", Definitions.encode(partition)),
          "spec",
          partition.spec());
    }
  }

  private static List<CatalogTablePartition> decodeAll(JsonNode node, String member) {
    return Json.list(
        node,
        member,
        item -> Definitions.partition(Json.textMap(item, "spec"), item.get("definition").asText()));
  }
}
