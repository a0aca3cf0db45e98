package dev.pintail.server.launch;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A conf folder and an environment to launch from. */
abstract class LaunchFixture {
  @TempDir Path conf;
  final Map<String, String> variables = new HashMap<>();
  final Map<String, String> properties = new HashMap<>();
  final List<String> warnings = new ArrayList<>();
  final Environment environment = new Environment(variables, properties);

  @BeforeEach
  void pointAtTheFolder() {
    variables.put("SPARK_CONF_DIR", conf.toString());
  }

  Path write(String name, String text) throws IOException {
    Files.createDirectories(conf.resolve(name).getParent());
    return Files.writeString(conf.resolve(name), text);
  }

  static Arguments arguments(String... words) {
    return new Arguments(Program.SERVER, List.of(words));
  }

  Map<String, String> spark(String... words) {
    return SparkSettings.gather(arguments(words), environment, warnings::add);
  }

  Map<String, String> hive(String... words) {
    return HiveSettings.gather(arguments(words), spark(words), environment, warnings::add);
  }
}
