package dev.pintail.server.cli;

import dev.pintail.engine.Statement;
import java.time.Duration;
import java.util.Timer;
import java.util.TimerTask;
import org.jline.terminal.Terminal;

/** A bar that appears under a slow statement, and is wiped before its result is printed. */
final class ProgressLine implements Shell.Watch {
  private static final int BAR_WIDTH = 20;
  private static final long FIRST_DELAY_MILLIS = 500;
  private static final long PERIOD_MILLIS = 200;

  private final Statement statement;
  private final Terminal terminal;
  private final long start = System.nanoTime();
  private final Timer timer = new Timer("progress", true);
  private int shownLength;
  private boolean closed;

  ProgressLine(Statement statement, Terminal terminal) {
    this.statement = statement;
    this.terminal = terminal;
    TimerTask redraw =
        new TimerTask() {
          @Override
          public void run() {
            draw();
          }
        };
    timer.schedule(redraw, FIRST_DELAY_MILLIS, PERIOD_MILLIS);
  }

  private synchronized void draw() {
    if (closed) {
      return;
    }
    Statement.Progress progress = statement.progress();
    int percent = (int) Math.max(0, Math.min(100, progress.fraction() * 100));
    int filled = percent * BAR_WIDTH / 100;
    show(
        String.format(
            "[%s%s] %3d%% %d s %s",
            "=".repeat(filled),
            " ".repeat(BAR_WIDTH - filled),
            percent,
            Duration.ofNanos(System.nanoTime() - start).toSeconds(),
            progress.engine().isEmpty() ? "planning" : progress.engine()));
  }

  @Override
  public synchronized void close() {
    closed = true;
    timer.cancel();
    if (shownLength > 0) {
      show("");
    }
  }

  private void show(String line) {
    // Two more, for the ^C that the terminal may have echoed.
    terminal.writer().print("\r" + " ".repeat(shownLength + 2) + "\r" + line);
    terminal.flush();
    shownLength = line.length();
  }
}
