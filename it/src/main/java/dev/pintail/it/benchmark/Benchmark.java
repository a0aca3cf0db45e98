package dev.pintail.it.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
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
    QuerySuite suite =
        options.dashboard()
            ? Dashboard.suite(work, options.scale())
            : Tpch.suite(work, options.scale(), options.queries());
    SuiteReport report = new SuiteReport(suite);
    List<String> setup = new ArrayList<>(List.of("machine: " + Machine.description()));
    for (Map.Entry<Contender, Starter> starter : starters.entrySet()) {
      Contender contender = starter.getKey();
      Path scratch = work.scratch(contender);
      System.err.println("Running " + contender.label() + " in " + scratch);
      try (Target target = starter.getValue().start(scratch)) {
        setup.add(contender.label() + ": " + target.description());
        report.add(contender, suite.runOn(target));
      } catch (SQLException e) {
        report.addBreakdown(contender, Sql.summary(e));
      } catch (BenchmarkException | IllegalStateException | UncheckedIOException e) {
        // The harness throws the latter two. What the other systems measured is still reported.
        report.addBreakdown(contender, String.valueOf(e.getMessage()));
      }
    }
    setup.forEach(line -> System.out.println("- " + line));
    System.out.println("\n" + report.text());
    return report.problems().isEmpty();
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
      case PINTAIL -> scratch -> new PintailTarget(scratch, memory, options.pintailArgs());
      case DUCKDB -> DuckDbTarget::new;
    };
  }
}
