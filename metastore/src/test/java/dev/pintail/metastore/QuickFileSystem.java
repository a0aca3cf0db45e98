package dev.pintail.metastore;

import java.io.IOException;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;

/** Hadoop's local file system without a chmod process per file, and with a hook to stop it by. */
public final class QuickFileSystem extends LocalFileSystem {
  /** Runs before and after each rename, and before each deletion. */
  static volatile Runnable atEachStep = () -> {};

  public QuickFileSystem() {
    super(
        new RawLocalFileSystem() {
          @Override
          public void setPermission(Path path, FsPermission permission) {}
        });
  }

  @Override
  public boolean exists(Path path) throws IOException {
    if (StoppingFileSystem.isMoving()) {
      atEachStep.run();
    }
    return super.exists(path);
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    atEachStep.run();
    return super.delete(path, recursive);
  }
}
