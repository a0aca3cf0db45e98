package dev.pintail.metastore.spark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.apache.hadoop.fs.Path;

/**
 * Changes in which Hive itself both commits an entry and moves or deletes a folder. Its entry
 * decides: an undo makes the files agree with it.
 */
final class HiveSteps {
  private HiveSteps() {}

  /** Hive moves the folder, and then commits. */
  record Rename(Name table, String newName, Path folder, Path newFolder) implements Step {
    @Override
    public void apply(Site site) {
      site.catalog().unwrapped().renameTable(table.database(), table.name(), newName);
    }

    @Override
    public void undo(Site site) {
      Folders folders = site.folders();
      if (site.catalog().find(table).isPresent()
          && site.catalog().find(new Name(table.database(), newName)).isEmpty()
          && !folders.exists(folder)
          && folders.exists(newFolder)) {
        folders.move(newFolder, folder);
      }
    }

    @Override
    public List<Path> touched() {
      return List.of(folder.getParent(), newFolder.getParent());
    }

    @Override
    public ObjectNode encode() {
      return Json.put(Step.of("rename"), table)
          .put("newName", newName)
          .put("from", Json.text(folder))
          .put("to", Json.text(newFolder));
    }

    static Rename decode(JsonNode node) {
      return new Rename(
          Json.name(node),
          node.get("newName").asText(),
          Json.path(node, "from"),
          Json.path(node, "to"));
    }
  }

  /** Hive commits, and then deletes the folder. */
  record Drop(Name table, Path folder, boolean purge) implements Step {
    @Override
    public void apply(Site site) {
      site.catalog().unwrapped().dropTable(table.database(), table.name(), false, purge);
    }

    @Override
    public void undo(Site site) {
      if (site.catalog().find(table).isEmpty()) {
        site.folders().delete(folder, purge);
      }
    }

    @Override
    public ObjectNode encode() {
      return Json.put(Step.of("drop"), table).put("folder", Json.text(folder)).put("purge", purge);
    }

    static Drop decode(JsonNode node) {
      return new Drop(Json.name(node), Json.path(node, "folder"), node.get("purge").asBoolean());
    }
  }
}
