package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = "long", matches = "true")
class RotationIT {
  private static final int STATEMENTS = 1_000;

  @Test
  void theAuditLogRotatesAndLosesNoLine() throws Exception {
    try (ServerProcess server = ServerProcess.builder().env("SPARK_IDENT_STRING", "a").start()) {
      try (User user = new User(server, "ann", "auto")) {
        // Each of these is logged as an escape of six bytes.
        String wide = "SELECT 1 -- " + "€".repeat(9_900);
        for (int i = 0; i < STATEMENTS; i++) {
          user.query(wide);
        }
      }
      server.stop();
      Path current = server.folder().resolve("logs/pintail-a.audit");
      Path older = current.resolveSibling("pintail-a.audit.1");
      assertThat(Files.readAllLines(older).size() + Files.readAllLines(current).size())
          .isEqualTo(STATEMENTS);
    }
  }
}
