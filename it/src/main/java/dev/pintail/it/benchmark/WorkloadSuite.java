package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.Contender.DUCKDB;
import static dev.pintail.it.benchmark.Contender.PEER;
import static dev.pintail.it.benchmark.Contender.PINTAIL;

import dev.pintail.it.benchmark.Suite.SpeedUp;
import dev.pintail.it.benchmark.Workload.Figure;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Workloads that run one after another on one server, and a table with a row for each. */
final class WorkloadSuite implements Suite {
  private final String title;
  private final List<Workload> workloads;
  private final Map<Contender, Map<Workload, Figure>> figures = new EnumMap<>(Contender.class);
  private final List<String> failures = new ArrayList<>();

  WorkloadSuite(String title, List<Workload> workloads) {
    this.title = title;
    this.workloads = workloads;
  }

  @Override
  public void measure(Map<Contender, Target> running) {
    running.forEach(this::measure);
  }

  private void measure(Contender contender, Target target) {
    Map<Workload, Figure> measured = new HashMap<>();
    figures.put(contender, measured);
    for (Workload workload : workloads) {
      if (contender == DUCKDB && workload.serversOnly()) {
        continue;
      }
      try {
        Figure figure = workload.body().measure(target);
        measured.put(workload, figure);
        System.err.printf(
            " %s: %s %s%n", workload.name(), number(figure.value()), workload.unit().label());
      } catch (SQLException e) {
        failures.add(workload.name() + " failed on " + contender.label() + ": " + Sql.summary(e));
      }
    }
  }

  @Override
  public void addBreakdown(Contender contender, String reason) {
    failures.add(contender.label() + ": " + reason);
  }

  @Override
  public List<String> problems() {
    List<String> problems = new ArrayList<>(failures);
    Contender.reference(figures.keySet())
        .ifPresent(reference -> problems.addAll(differencesFrom(reference)));
    return problems;
  }

  private List<String> differencesFrom(Contender reference) {
    List<String> differences = new ArrayList<>();
    for (Workload workload : workloads) {
      Optional<Object> expected = figure(reference, workload).map(Figure::answer);
      Optional<Object> pintail = figure(PINTAIL, workload).map(Figure::answer);
      if (expected.isPresent() && pintail.isPresent() && !expected.equals(pintail)) {
        differences.add(
            workload.name() + ": Pintail's answers are not the " + reference.label() + "'s");
      }
    }
    return differences;
  }

  @Override
  public List<SpeedUp> speedUps() {
    return workloads.stream()
        .flatMap(w -> speedUp(PINTAIL, w).map(ratio -> new SpeedUp(w.name(), ratio)).stream())
        .toList();
  }

  @Override
  public String text() {
    List<String> header = new ArrayList<>(List.of("workload", "unit"));
    figures.keySet().forEach(contender -> header.add(contender.label()));
    List<List<String>> rows = new ArrayList<>();
    rows.add(header);
    rows.add(Collections.nCopies(header.size(), "--:"));
    for (Workload workload : workloads) {
      List<String> row = new ArrayList<>(List.of(workload.name(), workload.unit().label()));
      figures.keySet().forEach(contender -> row.add(cell(contender, workload)));
      rows.add(row);
    }
    List<String> lines = new ArrayList<>(List.of(title, ""));
    rows.forEach(row -> lines.add("| " + String.join(" | ", row) + " |"));
    lines.add("");
    problems().forEach(problem -> lines.add("FAILED: " + problem));
    Optional<Contender> reference = Contender.reference(figures.keySet());
    if (reference.isEmpty() || !figures.containsKey(PINTAIL)) {
      lines.add("No answers were checked: that takes Pintail, and the peer or the baseline.");
    } else if (problems().isEmpty()) {
      lines.add("Pintail's answers are the " + reference.get().label() + "'s.");
    }
    return String.join("\n", lines);
  }

  private String cell(Contender contender, Workload workload) {
    String ratio =
        speedUp(contender, workload)
            .filter(unused -> contender != PEER)
            .map(value -> String.format(Locale.ROOT, " (%.1fx)", value))
            .orElse("");
    return figure(contender, workload).map(figure -> number(figure.value()) + ratio).orElse("-");
  }

  private Optional<Double> speedUp(Contender contender, Workload workload) {
    return figure(PEER, workload)
        .flatMap(
            peer ->
                figure(contender, workload)
                    .map(own -> workload.unit().speedUp(own.value(), peer.value())));
  }

  private Optional<Figure> figure(Contender contender, Workload workload) {
    return Optional.ofNullable(figures.getOrDefault(contender, Map.of()).get(workload));
  }

  private static String number(double value) {
    return String.format(Locale.ROOT, value < 100 ? "%.1f" : "%,.0f", value);
  }
}
