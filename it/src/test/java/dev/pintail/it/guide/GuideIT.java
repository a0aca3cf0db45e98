package dev.pintail.it.guide;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.SharedServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Spark SQL guide's statements get the answers that the Spark Thrift Server gave. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class GuideIT {
  @ParameterizedTest
  @ValueSource(strings = {"sources", "parquet", "tables", "hive", "queries", "tutorial"})
  void mainFeatures(String script) throws Exception {
    check(script);
  }

  @EnabledIfSystemProperty(named = "long", matches = "true")
  @ParameterizedTest
  @ValueSource(strings = {"source-writes", "table-changes", "hive-formats"})
  void allTheRest(String script) throws Exception {
    check(script);
  }

  /** The Spark Thrift Server cannot describe such a column to a client. */
  @Test
  void libsvmVectorsArriveAsText() throws Exception {
    try (Connection connection = SharedServer.get().connect()) {
      Path points = GuideScript.copyOfData().resolve("points.libsvm");
      assertThat(Answers.rows(connection, "SELECT * FROM libsvm.`" + points + "` ORDER BY label"))
          .containsExactly("0.0|(3,[1],[1.5])", "1.0|(3,[0,2],[0.5,2.0])");
    }
  }

  private static void check(String name) throws Exception {
    GuideScript script = new GuideScript(name);
    try (Connection connection = SharedServer.get().connect()) {
      Path answers = Project.home().resolve("it/target/guide-" + name + ".sql");
      Files.writeString(answers, script.run(connection));
      assertThat(answers).hasSameTextualContentAs(script.file());
    }
  }
}
