package dev.pintail.metastore.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.pintail.metastore.MetastoreException;
import dev.pintail.metastore.store.Disk;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The record of one write: a JSON object on each line. Its process keeps it locked, so a file that
 * can be locked was left by a dead one.
 */
final class JournalFile {
  private static final int FORMAT = 1;
  private static final String ENDING = ".jsonl";

  /** Closing any descriptor of a file drops this process's lock on it, so none is opened twice. */
  private static final Set<Path> OPEN_HERE = ConcurrentHashMap.newKeySet();

  private final Path path;

  /** Unlike a channel, it is not closed by an interrupt. */
  private final RandomAccessFile file;

  private long length;
  private boolean nameIsDurable;

  private JournalFile(Path path, RandomAccessFile file) {
    this.path = path;
    this.file = file;
  }

  static JournalFile create(Path folder) {
    try {
      if (!Files.isDirectory(folder)) {
        Files.createDirectories(folder);
        Disk.syncFolder(folder.resolve(".."));
      }
      JournalFile journal = null;
      // A process that is starting may take a file that is not yet locked for a dead one's.
      while (journal == null) {
        journal = lock(folder.resolve(UUID.randomUUID() + ENDING));
      }
      return journal;
    } catch (IOException e) {
      throw failed(folder, e);
    }
  }

  /** The files that no living process holds. */
  static List<JournalFile> abandoned(Path folder) {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      List<JournalFile> abandoned = new ArrayList<>();
      for (Path path : files.filter(found -> found.toString().endsWith(ENDING)).toList()) {
        Optional.ofNullable(lock(path)).ifPresent(abandoned::add);
      }
      return abandoned;
    } catch (IOException e) {
      throw new MetastoreException("Cannot read the journal " + folder, e);
    }
  }

  private static @Nullable JournalFile lock(Path path) throws IOException {
    if (!OPEN_HERE.add(path)) {
      return null;
    }
    JournalFile journal = null;
    boolean locked = false;
    try {
      journal = new JournalFile(path, new RandomAccessFile(path.toFile(), "rw"));
      locked = journal.file.getChannel().tryLock() != null && Files.exists(path);
      return locked ? journal : null;
    } finally {
      if (journal == null) {
        OPEN_HERE.remove(path);
      } else if (!locked) {
        journal.close();
      }
    }
  }

  /** The complete lines. One that a crash cut short was never acted on. */
  List<JsonNode> read() {
    try {
      byte[] bytes = new byte[Math.toIntExact(file.length())];
      file.seek(0);
      file.readFully(bytes);
      int end = bytes.length;
      while (end > 0 && bytes[end - 1] != '\n') {
        end--;
      }
      length = end;
      List<JsonNode> lines = new String(bytes, 0, end, UTF_8).lines().map(Json::parse).toList();
      int format = lines.isEmpty() ? FORMAT : lines.get(0).path("format").asInt();
      if (format != FORMAT) {
        throw new MetastoreException(
            "It has format %d, and this version reads format %d.".formatted(format, FORMAT));
      }
      return lines;
    } catch (IOException | MetastoreException e) {
      throw new MetastoreException("Cannot read the journal " + path, e);
    }
  }

  /** Adds a line, in the place of whatever a failed append left. */
  void append(ObjectNode line, boolean durably) {
    if (length == 0) {
      line.put("format", FORMAT);
    }
    byte[] bytes = (line + "\n").getBytes(UTF_8);
    try {
      dropFailedLine();
      file.write(bytes);
      if (durably) {
        file.getFD().sync();
        if (!nameIsDurable) {
          Disk.syncFolder(path.resolveSibling("."));
          nameIsDurable = true;
        }
      }
      length += bytes.length;
    } catch (IOException e) {
      throw failed(path, e);
    }
  }

  void dropFailedLine() {
    try {
      if (file.length() != length) {
        file.setLength(length);
        file.getFD().sync();
      }
      file.seek(length);
    } catch (IOException e) {
      throw failed(path, e);
    }
  }

  void delete() {
    try {
      Files.deleteIfExists(path);
    } catch (IOException e) {
      throw failed(path, e);
    } finally {
      close();
    }
  }

  void close() {
    try {
      file.close();
    } catch (IOException e) {
      throw failed(path, e);
    } finally {
      OPEN_HERE.remove(path);
    }
  }

  private static RuntimeException failed(Path path, IOException cause) {
    return Errors.refused("Cannot write the journal " + path, cause.toString());
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
