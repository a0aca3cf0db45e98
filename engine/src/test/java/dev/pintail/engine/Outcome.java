package dev.pintail.engine;

import java.util.List;

/** A query's rows in sorted order, or its error's condition. */
record Outcome(boolean ranNatively, boolean failed, List<String> text) {
  static Outcome of(Client client, String engine, String sql) {
    try {
      Client.Answer answer = client.on(engine, sql);
      return new Outcome(answer.ranNatively(), false, answer.sortedRows());
    } catch (PintailException e) {
      return new Outcome(false, true, List.of(e.condition()));
    }
  }
}
