package dev.pintail.it.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Types to a program on a real terminal device, which util-linux's {@code script} provides. */
public final class PseudoTerminal implements AutoCloseable {
  public static final String CTRL_C = "\u0003";
  public static final String CTRL_D = "\u0004";

  private static final Pattern CONTROL = Pattern.compile("\u001b(\\[[0-9;?]*[a-zA-Z@]|[=>])|\r");

  private final Path screen;
  private final Process process;
  private int seen;

  public PseudoTerminal(Command command) throws IOException {
    ProcessBuilder builder =
        command.env("TERM", "xterm").env("SHELL", "/bin/sh").toProcessBuilder();
    String words =
        builder.command().stream()
            .map(word -> "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" "));
    screen = Files.createTempFile("pintail-screen", ".txt");
    // A build that runs in the background ignores SIGINT, and its children would inherit that.
    String line = "stty cols 200 rows 50; exec env --default-signal=INT " + words;
    process =
        builder
            .command("script", "-qec", line, "/dev/null")
            .redirectErrorStream(true)
            .redirectOutput(screen.toFile())
            .start();
  }

  /** Sends keys; Enter is {@code \r}. */
  public PseudoTerminal type(String keys) throws IOException {
    process.getOutputStream().write(keys.getBytes(UTF_8));
    process.getOutputStream().flush();
    return this;
  }

  /** Waits until the pattern appears after what the previous call matched. */
  public PseudoTerminal expect(String regex) {
    Pattern pattern = Pattern.compile(regex);
    try {
      Processes.await(regex, () -> !process.isAlive() || pattern.matcher(text()).find(seen));
    } catch (IllegalStateException e) {
      throw new IllegalStateException("No " + regex + " in:\n" + text().substring(seen), e);
    }
    Matcher match = pattern.matcher(text());
    if (!match.find(seen)) {
      throw new IllegalStateException("It ended without " + regex + ":\n" + text());
    }
    seen = match.end();
    return this;
  }

  /** All that was shown so far, without control sequences. */
  public String text() {
    try {
      return CONTROL.matcher(new String(Files.readAllBytes(screen), UTF_8)).replaceAll("");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the program to end. */
  public int exitCode() {
    Processes.await("the program to end", () -> !process.isAlive());
    return process.exitValue();
  }

  @Override
  public void close() throws IOException {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
    Files.delete(screen);
  }
}
