package dev.pintail.it.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A program to run, shielded from the caller's own Spark, Hive and Hadoop variables. */
public final class Command {
  private final List<String> words = new ArrayList<>();
  private final Map<String, String> env = new LinkedHashMap<>();
  private @Nullable Path folder;
  private String input = "";
  private Duration hangGuard = Duration.ofMinutes(5);

  private Command(String program) {
    words.add(program);
  }

  public static Command of(String program, String... args) {
    return new Command(program).args(args);
  }

  /** One of the project's scripts, such as {@code bin/beeline}. */
  public static Command script(String path, String... args) {
    return of(Project.home().resolve(path).toString(), args);
  }

  public Command args(String... more) {
    return args(List.of(more));
  }

  public Command args(List<String> more) {
    words.addAll(more);
    return this;
  }

  public Command env(String name, String value) {
    env.put(name, value);
    return this;
  }

  public Command env(Map<String, String> more) {
    env.putAll(more);
    return this;
  }

  public Command in(Path workingFolder) {
    folder = workingFolder;
    return this;
  }

  public Command input(String text) {
    input = text;
    return this;
  }

  public Command hangGuard(Duration limit) {
    hangGuard = limit;
    return this;
  }

  /** For a caller that talks to the process while it runs, and ends it itself. */
  public ProcessBuilder toProcessBuilder() {
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().keySet().removeIf(name -> name.matches("(SPARK|HIVE|HADOOP|YARN)_.*"));
    if (!Boolean.getBoolean("timed")) {
      builder.environment().put("SPARK_SUBMIT_OPTS", System.getProperty("quick.jvm", ""));
    }
    builder.environment().putAll(env);
    return folder == null ? builder : builder.directory(folder.toFile());
  }

  /** Runs the program to its end, whatever its exit code. */
  public Outcome run() {
    try {
      Path streams = Files.createTempDirectory("pintail-command");
      try {
        return run(streams.resolve("in"), streams.resolve("out"), streams.resolve("err"));
      } finally {
        Project.delete(streams);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while running " + words, e);
    }
  }

  private Outcome run(Path in, Path out, Path err) throws IOException, InterruptedException {
    Process process =
        toProcessBuilder()
            .redirectInput(Files.writeString(in, input).toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    try {
      if (!process.waitFor(hangGuard.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new IllegalStateException(words + " hangs. It printed:\n" + read(out) + read(err));
      }
      return new Outcome(process.exitValue(), read(out), read(err));
    } finally {
      if (process.isAlive()) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
      }
    }
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }

  /** How a program ended, and what it wrote to standard output and standard error. */
  public record Outcome(int exitCode, String out, String err) {
    /** Throws, with all that was printed, unless the exit code is zero. */
    public Outcome succeeded() {
      if (exitCode != 0) {
        throw new IllegalStateException("Exit code " + exitCode + ":\n" + out + err);
      }
      return this;
    }
  }
}
