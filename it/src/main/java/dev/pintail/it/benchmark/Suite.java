package dev.pintail.it.benchmark;

import java.sql.SQLException;
import java.util.List;

/** What {@code --suite} names: work that each system does in turn, and the report on it. */
interface Suite {
  /** How many times as fast as the peer Pintail was. */
  record SpeedUp(String workload, double ratio) {}

  /** Runs on a system that was started for this suite alone, and keeps the figures. */
  void measure(Contender contender, Target target) throws SQLException;

  /** Records that a system did not start, take the tables or stop. */
  void addBreakdown(Contender contender, String reason);

  /** The report, in Markdown. */
  String text();

  /** Whatever makes the run a failure. */
  List<String> problems();

  /** The bars of the chart. Empty unless both the peer and Pintail ran. */
  List<SpeedUp> speedUps();
}
