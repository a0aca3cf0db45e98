package dev.pintail.engine.write;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.Client;
import dev.pintail.engine.Statement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PermissionsTest {
  private static final String PARTITIONED = "(n BIGINT, p BIGINT) USING parquet PARTITIONED BY (p)";

  @AutoClose private final Client client = new Client();

  private Path written(String engine) {
    String t = Tables.create(client, PARTITIONED);
    Client.Answer insert = client.on(engine, "INSERT INTO " + t + " SELECT id, id FROM range(2)");
    assertThat(insert.ranNatively()).isEqualTo(engine.equals("native"));
    return Tables.folder(t);
  }

  @ParameterizedTest
  @CsvSource({"077, rw-------", "002, rw-rw-r--"})
  void filesAndChecksumsFollowHadoopsUmask(String umask, String expected) throws IOException {
    // Hadoop otherwise keeps the file system that it made from the server's settings.
    client.run(
        "SET fs.file.impl.disable.cache = true", "SET `fs.permissions.umask-mode` = " + umask);
    for (String engine : List.of("spark", "native")) {
      assertThat(permissionsIn(written(engine), ".*parquet(\\.crc)?")).containsExactly(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"spark", "native"})
  void foldersFollowTheServersUmask(String engine) throws IOException {
    Path folder = written(engine);
    assertThat(permissionsIn(folder, "written_.*|p=.*")).containsExactly("rwxr-x---");
    assertThat(permissionsIn(folder, "_SUCCESS")).containsExactly("rw-r-----");
  }

  @Test
  @Timeout(120)
  void duckDbStagesWhereOnlyTheServerCanLook() throws Exception {
    String t = Tables.create(client, "(n BIGINT) USING parquet");
    String endless = "INSERT INTO %s SELECT max(id %% 7) FROM range(1000000000000)".formatted(t);
    try (Statement insert = client.statement(endless)) {
      Future<?> running = Tables.inBackground(Executors.callable(() -> insert.run(any -> {})));
      while (permissionsIn(Tables.folder(t), "new-.*").isEmpty() && !running.isDone()) {
        Thread.sleep(10);
      }

      assertThat(permissionsIn(Tables.folder(t), "new-.*")).containsExactly("rwx------");
      assertThat(insert.progress().engine()).isEqualTo("native");
      insert.cancel();
      assertThatThrownBy(running::get).hasMessageContaining("cancel");
    }
  }

  private static Set<String> permissionsIn(Path folder, String names) throws IOException {
    Set<String> found = new TreeSet<>();
    try (Stream<Path> tree = Files.walk(folder)) {
      for (Path path : tree.filter(any -> any.getFileName().toString().matches(names)).toList()) {
        found.add(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)));
      }
    }
    return found;
  }
}
