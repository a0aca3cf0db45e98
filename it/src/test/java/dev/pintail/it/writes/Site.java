package dev.pintail.it.writes;

import dev.pintail.it.harness.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** A server that is killed and started again, and what its databases hold. */
final class Site implements AutoCloseable {
  private final ServerProcess server;

  Site(boolean hiveMetastore, String... args) {
    ServerProcess.Builder builder =
        ServerProcess.builder()
            .args(args)
            .conf("spark.sql.shuffle.partitions", "2")
            .hiveconf("hive.exec.dynamic.partition.mode", "nonstrict");
    if (hiveMetastore) {
      builder
          .hiveconf("javax.jdo.option.ConnectionURL", "jdbc:derby:hive_db;create=true")
          .hiveconf("datanucleus.schema.autoCreateAll", "true")
          .hiveconf("hive.metastore.schema.verification", "false");
    }
    server = builder.start();
  }

  Path folder() {
    return server.folder();
  }

  Connection connect() throws SQLException {
    return server.connect();
  }

  void kill() {
    server.kill();
  }

  void start() {
    server.restart();
  }

  /** Each row's values, joined by bars, in sorted order. */
  static List<String> run(Connection session, String sql) throws SQLException {
    List<String> rows = new ArrayList<>();
    try (Statement statement = session.createStatement()) {
      if (statement.execute(sql)) {
        ResultSet result = statement.getResultSet();
        while (result.next()) {
          StringJoiner row = new StringJoiner("|");
          for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
            row.add(result.getString(column));
          }
          rows.add(row.toString());
        }
      }
    }
    return rows.stream().sorted().toList();
  }

  /** Every file and folder under the warehouse's {@code folder}, but for checksums and marks. */
  List<String> tree(String folder) throws IOException {
    Path top = folder().resolve("spark-warehouse").resolve(folder);
    try (Stream<Path> paths = Files.walk(top)) {
      return paths
          .map(path -> top.relativize(path).toString())
          .filter(name -> !name.endsWith(".crc") && !name.endsWith("_SUCCESS"))
          .sorted()
          .toList();
    }
  }

  List<Path> journals() throws IOException {
    try (Stream<Path> paths = Files.walk(folder(), 3)) {
      return paths.filter(path -> path.toString().matches(".*journal/.*\\.jsonl")).toList();
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
