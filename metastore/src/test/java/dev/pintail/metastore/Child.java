package dev.pintail.metastore;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Another JVM, which a test kills with SIGKILL. */
public final class Child implements AutoCloseable {
  private final Process process;
  private final BufferedReader output;

  public Child(Class<?> main, Path folder, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    process =
        new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true).start();
    output = process.inputReader();
  }

  /** For the child: says where it is, and stays there until it is killed. */
  public static void stayAt(String line) {
    System.out.println(line);
    try {
      // Ends if the test's JVM goes first.
      System.in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().halt(1);
  }

  public long pid() {
    return process.pid();
  }

  public void awaitLine(String wanted) throws IOException {
    StringBuilder seen = new StringBuilder();
    for (String line = output.readLine(); !wanted.equals(line); line = output.readLine()) {
      assertThat(line).as("the child ended after printing:%n%s", seen).isNotNull();
      seen.append(line).append('\n');
    }
  }

  /** Returns the lines that it had printed and that were not yet read. */
  public List<String> kill() {
    process.toHandle().destroyForcibly();
    process.onExit().join();
    return output.lines().toList();
  }

  @Override
  public void close() {
    kill();
  }
}
