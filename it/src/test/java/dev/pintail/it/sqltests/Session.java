package dev.pintail.it.sqltests;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;

/** Where statements run. */
interface Session {
  /** The settings hold for this statement alone. */
  Reply run(String sql, Map<String, String> settings);

  default Reply run(String sql) {
    return run(sql, Map.of());
  }

  default Reply mustRun(String sql) {
    Reply reply = run(sql);
    assertThat(reply.error()).as(sql).isEmpty();
    return reply;
  }
}
