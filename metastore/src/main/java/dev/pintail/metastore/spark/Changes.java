package dev.pintail.metastore.spark;

import dev.pintail.metastore.store.FileActionRows.Action;
import dev.pintail.metastore.store.FileActionRows.Kind;
import dev.pintail.metastore.store.Store;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Commits a change to rows together with its effect on files. Moves come before the commit and are
 * undone without it; deletions come after. Both are recorded first, so a start can finish them.
 */
final class Changes {
  private static final Logger LOG = LoggerFactory.getLogger(Changes.class);

  /** A rename within one file system, to a path that did not exist before the change. */
  record Move(Path source, Path target) {}

  private final Store store;
  private final Folders folders;

  /** Whether the store may hold file actions. Guarded by the store's lock. */
  private boolean unsettled = true;

  Changes(Store store, Folders folders) {
    this.store = store;
    this.folders = folders;
  }

  /** Runs the checks and the commit of one change, with no other change in between. */
  void exclusively(Runnable change) {
    store.exclusively(
        () -> {
          settle();
          change.run();
        });
  }

  /** For a change that touches rows alone. */
  void commit(Runnable rows) {
    exclusively(() -> store.transaction(rows));
  }

  /** Commits, then deletes the paths that {@code rows} returns. */
  void commitThenDelete(boolean purge, Supplier<List<Path>> rows) {
    commit(() -> record(deletions(rows.get(), purge)));
    store.exclusively(this::settle);
  }

  void moveThenCommit(List<Move> moves, Runnable rows) {
    exclusively(
        () -> {
          try {
            store.transaction(() -> record(undoing(moves)));
            moves.forEach(move -> folders.move(move.source(), move.target()));
            syncParents(moves.stream().flatMap(move -> Stream.of(move.source(), move.target())));
            store.transaction(
                () -> {
                  rows.run();
                  record(List.of());
                });
          } finally {
            settle();
          }
        });
  }

  private void record(List<Action> actions) {
    if (unsettled || !actions.isEmpty()) {
      unsettled = true;
      store.fileActions().replace(actions);
    }
  }

  /** A move that cannot be undone stays recorded, and blocks changes, since data depends on it. */
  private void settle() {
    if (!unsettled) {
      return;
    }
    List<Action> actions = store.fileActions().list();
    List<Path> touched = new ArrayList<>();
    for (Action action : actions) {
      Path path = path(action.path());
      if (action.kind() == Kind.MOVE_BACK) {
        Path origin = path(Objects.requireNonNull(action.target()));
        if (folders.exists(path) && !folders.exists(origin)) {
          folders.move(path, origin);
          touched.addAll(List.of(path, origin));
        }
      } else {
        delete(path, action.kind() == Kind.PURGE);
      }
    }
    syncParents(touched.stream());
    if (!actions.isEmpty()) {
      store.transaction(() -> store.fileActions().replace(List.of()));
    }
    unsettled = false;
  }

  /** Never retried: by then the path could hold someone's new files. */
  private void delete(Path path, boolean purge) {
    try {
      folders.delete(path, purge);
    } catch (Exception e) {
      LOG.warn("Leaving {} behind: it is no longer in the catalog", path, e);
    }
  }

  private void syncParents(Stream<Path> paths) {
    paths.map(Path::getParent).distinct().forEach(folders::sync);
  }

  private static List<Action> undoing(List<Move> moves) {
    List<Action> undo = new ArrayList<>();
    for (Move move : moves) {
      undo.add(new Action(Kind.MOVE_BACK, Json.text(move.target()), Json.text(move.source())));
    }
    Collections.reverse(undo);
    return undo;
  }

  private static List<Action> deletions(List<Path> paths, boolean purge) {
    return paths.stream()
        .map(path -> new Action(purge ? Kind.PURGE : Kind.DELETE, Json.text(path), null))
        .toList();
  }

  private static Path path(String text) {
    return new Path(URI.create(text));
  }
}
