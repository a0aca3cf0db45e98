package dev.pintail.metastore.spark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.pintail.metastore.MetastoreException;
import java.util.List;
import org.apache.hadoop.fs.Path;

/** One action of a commit, as the journal records it. */
interface Step {
  /** What steps act on. */
  record Site(Folders folders, JournaledCatalog catalog) {}

  void apply(Site site);

  /** Safe to repeat, and to call when {@link #apply} ran in part or not at all. */
  void undo(Site site);

  /** The folders whose entries it changes. */
  default List<Path> touched() {
    return List.of();
  }

  ObjectNode encode();

  static ObjectNode of(String kind) {
    return Json.object().put("step", kind);
  }

  static Step decode(JsonNode node) {
    String kind = node.path("step").asText();
    return switch (kind) {
      case "move" -> new FileSteps.Move(Json.path(node, "from"), Json.path(node, "to"));
      case "make" -> new FileSteps.MakeFolder(Json.path(node, "folder"));
      case "prune" -> new FileSteps.Prune(Json.path(node, "folder"));
      case "table" -> CatalogSteps.SetTable.decode(node);
      case "partitions" -> CatalogSteps.SetPartitions.decode(node);
      case "rename" -> HiveSteps.Rename.decode(node);
      case "drop" -> HiveSteps.Drop.decode(node);
      default -> throw new MetastoreException("The journal has an unknown step: " + kind);
    };
  }
}
