package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Command;
import dev.pintail.it.harness.Command.Outcome;
import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.PseudoTerminal;
import dev.pintail.it.harness.SharedServer;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class BeelineIT {
  private final Command beeline =
      Command.script("bin/beeline")
          .env("SPARK_BEELINE_OPTS", "-Duser.home=" + Project.scratchFolder("home"));

  @Test
  void printsOnlyTheAnswerWhenSilent() {
    Outcome outcome =
        beeline
            .args("-u", SharedServer.get().httpUrl(), "-n", "me", "--silent=true")
            .args("--outputformat=tsv2", "--hivevar", "x=5", "-e", "SELECT ${x} AS x, 'é' AS y")
            .run();
    assertThat(outcome).isEqualTo(new Outcome(0, "x\ty\n5\té\n", ""));
  }

  @Test
  void failsWithTheCause() {
    Outcome outcome =
        beeline.args("-u", SharedServer.get().jdbcUrl(), "-e", "SELECT * FROM nope").run();
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.err()).contains("TABLE_OR_VIEW_NOT_FOUND").doesNotContain("SLF4J", "\tat ");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void connectsAtATerminalWithABlankPassword() throws IOException {
    try (PseudoTerminal terminal = new PseudoTerminal(beeline)) {
      terminal.expect("beeline> ").type("!connect " + SharedServer.get().jdbcUrl() + "\r");
      terminal.expect("Enter username.*: ").type("me\r");
      terminal.expect("Enter password.*: ").type("\r");
      terminal.expect("Connected to: Spark SQL").expect("0: jdbc.*> ");
      terminal.type("SELECT 6 * 7;\r").expect("\\| 42 ").expect("0: jdbc.*> ").type("!quit\r");
      assertThat(terminal.exitCode()).isZero();
    }
  }
}
