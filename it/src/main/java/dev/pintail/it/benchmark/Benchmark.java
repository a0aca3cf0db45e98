package dev.pintail.it.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.cli.ParseException;

/** The program behind {@code bin/benchmark}. The report goes to stdout, progress to stderr. */
public final class Benchmark {
  private static final int FAILED = 1;
  private static final int BAD_USAGE = 2;

  private interface Starter {
    Target start(Path scratch) throws IOException, SQLException;
  }

  private final BenchmarkOptions options;
  private final WorkFolder work;

  private Benchmark(BenchmarkOptions options, WorkFolder work) {
    this.options = options;
    this.work = work;
  }

  public static void main(String[] args) {
    // However this JVM exits, no server or download outlives it.
    Runtime.getRuntime().addShutdownHook(new Thread(Benchmark::killDescendants));
    System.exit(exitCode(args));
  }

  private static int exitCode(String[] args) {
    try {
      BenchmarkOptions options = BenchmarkOptions.parse(args);
      if (options.help()) {
        System.out.println(BenchmarkOptions.usage());
        return 0;
      }
      try (WorkFolder work = new WorkFolder(options.work())) {
        return new Benchmark(options, work).run() ? 0 : FAILED;
      }
    } catch (ParseException e) {
      System.err.println(e.getMessage() + "\n\n" + BenchmarkOptions.usage());
      return BAD_USAGE;
    } catch (BenchmarkException e) {
      System.err.println(e.getMessage());
      return FAILED;
    } catch (IOException e) {
      System.err.println("The benchmark failed: " + e);
      return FAILED;
    }
  }

  private static void killDescendants() {
    ProcessHandle.current().descendants().toList().forEach(ProcessHandle::destroyForcibly);
  }

  /** Prints the report, and returns whether it is free of problems. */
  private boolean run() throws IOException {
    // Downloads come first, so that a missing tool is found before minutes are spent.
    Map<Contender, Starter> starters = new LinkedHashMap<>();
    for (Contender contender : options.contenders()) {
      starters.put(contender, install(contender));
    }
    boolean clean = true;
    List<Suite.SpeedUp> speedUps = new ArrayList<>();
    for (SuiteKind kind : options.suites()) {
      Suite suite = kind.create(work, options);
      run(suite, starters);
      clean &= suite.problems().isEmpty();
      speedUps.addAll(suite.speedUps());
    }
    if (options.chart().isPresent()) {
      if (!clean || speedUps.isEmpty()) {
        throw new BenchmarkException("No chart: it takes a clean run of the peer and Pintail.");
      }
      Files.writeString(options.chart().get(), Chart.svg(speedUps));
    }
    return clean;
  }

  private void run(Suite suite, Map<Contender, Starter> starters) throws IOException {
    List<String> setup = new ArrayList<>(List.of("machine: " + Machine.description()));
    for (Map.Entry<Contender, Starter> starter : starters.entrySet()) {
      Contender contender = starter.getKey();
      Path scratch = work.scratch(contender);
      System.err.println("Running " + contender.label() + " in " + scratch);
      try (Target target = starter.getValue().start(scratch)) {
        suite.measure(contender, target);
        setup.add(contender.label() + ": " + target.description());
      } catch (SQLException e) {
        suite.addBreakdown(contender, Sql.summary(e));
      } catch (BenchmarkException | IllegalStateException | UncheckedIOException e) {
        // The harness throws the latter two. What the other systems measured is still reported.
        suite.addBreakdown(contender, String.valueOf(e.getMessage()));
      }
    }
    setup.forEach(line -> System.out.println("- " + line));
    System.out.println("\n" + suite.text() + "\n");
  }

  private Starter install(Contender contender) throws IOException {
    String memory = options.driverMemory();
    return switch (contender) {
      case PEER, COMET -> {
        Path home =
            options.peerHome().isPresent() ? options.peerHome().get() : PeerInstaller.spark(work);
        Path cometJar = contender == Contender.COMET ? PeerInstaller.cometJar(work) : null;
        yield scratch -> new PeerTarget(home, cometJar, scratch, memory);
      }
      case PINTAIL, FALLBACK ->
          scratch ->
              new PintailTarget(
                  scratch,
                  memory,
                  contender == Contender.PINTAIL ? "native" : "spark",
                  options.pintailArgs());
      case DUCKDB -> DuckDbTarget::new;
    };
  }
}
