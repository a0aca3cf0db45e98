package dev.pintail.it.harness;

import org.jspecify.annotations.Nullable;

/**
 * One server with both transports for all the tests of a run, because a start is dear. Tests keep
 * to their own databases, and never stop it: it is ended when the JVM exits.
 */
public final class SharedServer {
  private static @Nullable ServerProcess server;

  private SharedServer() {}

  public static synchronized ServerProcess get() {
    if (server == null) {
      server =
          ServerProcess.builder()
              .folder(Project.scratchFolder("shared"))
              .hiveconf("hive.server2.transport.mode", "all")
              .start();
    }
    return server;
  }
}
