package dev.pintail.engine.spool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.Client;
import dev.pintail.engine.Column;
import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.SqlType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  private static final List<Column> COLUMNS =
      List.of(Column.of("n", SqlType.INT), Column.of("s", SqlType.STRING));

  @TempDir Path folder;

  @Test
  void anyRangeReadsBackWhateverOrderThePartsCameIn() {
    Random random = new Random(1);
    List<List<String>> parts = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    try (Spool spool = new SpoolSpace(folder, 2000).newSpool(COLUMNS)) {
      for (int i = 0; i < 60; i++) {
        int part = random.nextInt(parts.size());
        ColumnBatch batch = randomBatch(random);
        parts.get(part).addAll(Client.text(batch));
        spool.append(part, batch);
      }
      List.of(1, 2, 0).forEach(spool::finishPart);
      spool.complete(OptionalLong.empty());

      List<String> all = parts.stream().flatMap(List::stream).toList();
      for (int i = 0; i < 300; i++) {
        int from = random.nextInt(all.size() + 1);
        int count = 1 + random.nextInt(100);
        assertThat(Client.text(spool.read(from, count)))
            .isEqualTo(all.subList(from, Math.min(all.size(), from + count)));
      }
      assertThat(spool.read(all.size() + 5L, 1).vectors()).hasSize(2);
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void closingGivesMemoryBackAndADiskFailureIsNamed() throws IOException {
    ColumnBatch batch = ColumnBatch.ofRows(COLUMNS, List.of(List.of(1, "x".repeat(600))));
    SpoolSpace space = new SpoolSpace(Files.createFile(folder.resolve("not a folder")), 1000);
    try (Spool first = space.newSpool(COLUMNS);
        Spool second = space.newSpool(COLUMNS)) {
      first.append(0, batch);
      assertThatThrownBy(() -> second.append(0, batch))
          .hasMessageContainingAll("PINTAIL_SPOOL_FAILED", "spark.local.dir");
    }
    try (Spool third = space.newSpool(COLUMNS)) {
      third.append(0, batch);
      assertThat(third.read(0, 5).rowCount()).isOne();
    }
  }

  private static ColumnBatch randomBatch(Random random) {
    List<List<Object>> rows = new ArrayList<>();
    for (int i = random.nextInt(30); i > 0; i--) {
      rows.add(
          Arrays.asList(
              random.nextInt(5) == 0 ? null : random.nextInt(),
              random.nextInt(5) == 0 ? null : "é".repeat(random.nextInt(9))));
    }
    return ColumnBatch.ofRows(COLUMNS, rows);
  }
}
