package dev.pintail.it.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkFolderTest {
  @Test
  void refusesAPathThatSparkWouldExpand(@TempDir Path root) {
    assertThatThrownBy(() -> new WorkFolder(root.resolve("${x}")))
        .isInstanceOf(BenchmarkException.class)
        .hasMessageContaining("as a pattern");
  }

  @Test
  void onlyACompleteFolderIsKept(@TempDir Path root) throws IOException {
    WorkFolder.Maker interrupted =
        folder -> {
          Files.createDirectories(folder.resolve("half"));
          throw new IOException("interrupted");
        };
    try (WorkFolder work = new WorkFolder(root)) {
      assertThatIOException().isThrownBy(() -> work.kept("data", interrupted));

      Path data = work.kept("data", folder -> Files.createDirectories(folder.resolve("whole")));
      assertThat(data.toFile().list()).containsExactly("whole");
      assertThat(work.kept("data", interrupted)).isEqualTo(data);
    }
  }
}
