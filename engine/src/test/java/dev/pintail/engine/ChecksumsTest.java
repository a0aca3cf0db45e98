package dev.pintail.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A damaged byte is an error, whichever engine wrote the file and whichever reads it. */
class ChecksumsTest {
  private final Client client =
      new Client().run("SET spark.sql.parquet.compression.codec = uncompressed");

  @AfterEach
  void disconnect() {
    client.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "spark"})
  void damageIsFoundInTheColumnsThatAreRead(String writer) throws Exception {
    String table = "damaged_" + writer;
    var unused =
        client.on(
            writer,
            "CREATE TABLE %s USING parquet AS SELECT id, concat('owed', id) s FROM range(0, 9000, 1, 1)"
                .formatted(table));
    // What is known of a file that has only just changed is not remembered.
    Thread.sleep(100);
    assertThat(client.nativeRows("SELECT sum(id), max(s) FROM " + table))
        .containsExactly("40495500|owed999");

    replace(table, "owed4321", "paid4321");

    assertThat(client.nativeRows("SELECT sum(id) FROM " + table)).containsExactly("40495500");
    for (String query : new String[] {"SELECT max(s) FROM ", "SELECT * FROM "}) {
      assertThat(client.error(query + table)).hasStackTraceContaining("ChecksumException");
    }
    assertThat(client.error("INSERT OVERWRITE %s SELECT * FROM %1$s".formatted(table)))
        .hasStackTraceContaining("ChecksumException");
  }

  private static void replace(String table, String old, String damaged) throws IOException {
    Path folder = TestEngine.FOLDER.resolve("spark-warehouse").resolve(table);
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "part-*")) {
      Path file = files.iterator().next();
      FileTime modified = Files.getLastModifiedTime(file);
      String bytes = Files.readString(file, ISO_8859_1);
      assertThat(bytes).containsOnlyOnce(old);
      Files.writeString(file, bytes.replace(old, damaged), ISO_8859_1);
      Files.setLastModifiedTime(file, modified);
    }
  }
}
