package dev.pintail.server.launch;

/** What a script starts. */
public enum Program {
  SERVER("sbin/start-thriftserver.sh", "dev.pintail.server.launch.ServerMain"),
  CLI("bin/spark-sql", "dev.pintail.server.cli.CliMain"),
  IMPORT("bin/import-metastore", "dev.pintail.server.launch.ImportMain");

  private final String script;
  private final String mainClass;

  Program(String script, String mainClass) {
    this.script = script;
    this.mainClass = mainClass;
  }

  String script() {
    return script;
  }

  String mainClass() {
    return mainClass;
  }
}
