package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.it.harness.Project;
import dev.pintail.it.harness.ServerProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A site's own authorization and audit, from a jar. */
class ExtensionsIT {
  private static final String SITE =
      """
      import org.apache.spark.sql.*;
      import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
      import org.apache.spark.sql.catalyst.rules.Rule;
      import org.apache.spark.sql.execution.QueryExecution;

      public class Site implements SparkSessionExtensionsProvider,
          org.apache.spark.sql.util.QueryExecutionListener {
        public scala.runtime.BoxedUnit apply(SparkSessionExtensions extensions) {
          extensions.injectOptimizerRule(session -> new Rule<LogicalPlan>() {
            public LogicalPlan apply(LogicalPlan plan) {
              if (plan.treeString().contains("salaries") && !plan.nodeName().startsWith("Create")) {
                throw new SecurityException("Not for you");
              }
              return plan;
            }
          });
          return scala.runtime.BoxedUnit.UNIT;
        }
        public void onSuccess(String action, QueryExecution query, long nanos) {
          System.out.println("Audited " + query.analyzed().output().mkString());
        }
        public void onFailure(String action, QueryExecution query, Exception error) {}
      }
      """;

  @Test
  void theStartNamesThemAndEveryStatementMeetsThem() throws IOException, SQLException {
    Path folder = Project.scratchFolder("extensions");
    try (ServerProcess server =
        ServerProcess.builder()
            .folder(folder)
            .args("--jars", siteJar(folder).toString())
            .conf("spark.sql.queryExecutionListeners", "Site")
            .conf("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension, Other")
            .conf("spark.sql.legacy.parquet.datetimeRebaseModeInRead", "LEGACY")
            .conf("spark.sql.analyzer.maxIterations", "500")
            .build()) {
      List<String> warnings =
          List.of(
              "Spark runs every query, because of the extension Site.",
              "Spark runs every query, because of the extension Other.",
              "Spark runs every query, because of the listener Site.",
              "Spark runs every query that reads Parquet, because of the setting"
                  + " spark.sql.parquet.datetimeRebaseModeInRead.");
      assertThat(server.tryStart().succeeded().err().lines())
          .filteredOn(line -> line.contains("Spark runs"))
          .isEqualTo(warnings.stream().map(text -> "Warning: " + text).toList());

      try (Connection session = server.connect();
          Statement statement = session.createStatement()) {
        statement.execute("SELECT 1 AS noticed");
        statement.execute("CREATE TABLE salaries (n INT) USING parquet");
        for (String sql : List.of("SELECT n FROM salaries", "INSERT INTO salaries VALUES (1)")) {
          assertThatThrownBy(() -> statement.execute(sql)).hasMessageContaining("Not for you");
        }
      }
      // Listeners are called in the background, and a stop waits for them.
      server.stop();
      assertThat(server.log()).contains("Audited noticed", "ServerMain: " + warnings.get(0));
    }
  }

  private static Path siteJar(Path folder) throws IOException {
    Path content = folder.resolve("site");
    Path services = Files.createDirectories(content.resolve("META-INF/services"));
    Files.writeString(
        services.resolve("org.apache.spark.sql.SparkSessionExtensionsProvider"), "Site");
    String libraries;
    try (Stream<Path> jars = Files.list(Project.home().resolve("server/target/lib"))) {
      libraries = jars.map(Path::toString).collect(Collectors.joining(File.pathSeparator));
    }
    Path source = Files.writeString(content.resolve("Site.java"), SITE);
    run("javac", "-proc:none", "-nowarn", "-cp", libraries, source.toString());
    Path jar = folder.resolve("site.jar");
    run("jar", "cf", jar.toString(), "-C", content.toString(), ".");
    return jar;
  }

  private static void run(String tool, String... args) {
    assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, args))
        .isZero();
  }
}
