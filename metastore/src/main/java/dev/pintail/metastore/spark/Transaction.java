package dev.pintail.metastore.spark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.pintail.metastore.store.Keys;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/**
 * Makes steps all or nothing. They are recorded before the first runs, and undone, now or after a
 * crash, unless the record says that the last has run.
 */
final class Transaction {
  private final Step.Site site;
  private final Supplier<JournalFile> journals;
  private final List<Path> scratch = new ArrayList<>();
  private @Nullable JournalFile journal;

  /** The steps that may have run, and are neither committed nor undone. */
  private List<Step> inDoubt = List.of();

  private List<String> folderKeys = List.of();
  private boolean holdsReplacedFiles;

  Transaction(Step.Site site, Supplier<JournalFile> journals) {
    this.site = site;
    this.journals = journals;
  }

  /** The transaction that a dead process left. */
  static Transaction resume(Step.Site site, JournalFile file) {
    Transaction left = new Transaction(site, () -> file);
    left.journal = file;
    for (JsonNode line : file.read()) {
      if (line.has("scratch")) {
        left.scratch.add(Json.path(line, "scratch"));
      } else if (line.has("steps")) {
        left.inDoubt = Json.list(line, "steps", Step::decode);
        left.folderKeys = Json.list(line, "folders", JsonNode::textValue);
      } else if (line.has("outcome")) {
        left.inDoubt = List.of();
      }
    }
    return left;
  }

  /** Notes a folder, before it is made, that goes whatever the outcome. */
  void addScratch(Path folder) {
    // Not synced: a power cut could at worst leave a hidden folder.
    journal().append(Json.object().put("scratch", Json.text(folder)), false);
    scratch.add(folder);
  }

  /** {@code keys} are those of the folders that nobody may use while the outcome is in doubt. */
  void run(List<Step> steps, Collection<String> keys) {
    if (steps.isEmpty()) {
      return;
    }
    boolean needsRecord =
        steps.size() > 1
            || !(steps.get(0) instanceof FileSteps.Move move
                && site.folders().renamesAtomically(move.target()));
    folderKeys = List.copyOf(keys);
    if (needsRecord) {
      ObjectNode intent = Json.object();
      ArrayNode encoded = intent.putArray("steps");
      steps.forEach(step -> encoded.add(step.encode()));
      folderKeys.forEach(intent.putArray("folders")::add);
      journal().append(intent, true);
    }
    for (int done = 0; done < steps.size(); done++) {
      inDoubt = steps.subList(0, done + 1);
      steps.get(done).apply(site);
    }
    syncFolders();
    if (needsRecord) {
      journal().append(Json.object().put("outcome", "committed"), true);
    }
    inDoubt = List.of();
    holdsReplacedFiles =
        steps.stream().anyMatch(s -> s instanceof FileSteps.Move m && Commit.isScratch(m.target()));
  }

  /** Undoes what is in doubt. May be called again if it fails. */
  void rollBack() {
    if (inDoubt.isEmpty()) {
      return;
    }
    journal().dropFailedLine();
    for (int i = inDoubt.size() - 1; i >= 0; i--) {
      inDoubt.get(i).undo(site);
    }
    syncFolders();
    // Otherwise a later start could undo it again, over what has been written since.
    try {
      journal().append(Json.object().put("outcome", "undone"), true);
    } catch (Exception diskFull) {
      removeScratch();
      journal().append(Json.object().put("outcome", "undone"), true);
    }
    inDoubt = List.of();
  }

  boolean isInDoubt() {
    return !inDoubt.isEmpty();
  }

  /** Whether it concerns this folder, one inside it or one around it. */
  boolean concerns(String folderKey) {
    return folderKeys.stream().anyMatch(key -> Keys.overlap(key, folderKey));
  }

  /** Removes what is left over. The outcome must be settled. */
  void finish() {
    removeScratch();
    if (journal != null) {
      journal.delete();
    }
  }

  private void removeScratch() {
    scratch.forEach(folder -> site.folders().delete(folder, !holdsReplacedFiles));
  }

  /** Leaves the record to the next start. */
  void abandon() {
    if (journal != null) {
      journal.close();
    }
  }

  private void syncFolders() {
    inDoubt.stream()
        .flatMap(step -> step.touched().stream())
        .distinct()
        .filter(folder -> !Commit.isScratch(folder))
        .forEach(site.folders()::sync);
  }

  private JournalFile journal() {
    if (journal == null) {
      journal = journals.get();
    }
    return journal;
  }

  @Override
  public String toString() {
    return String.valueOf(journal);
  }
}
