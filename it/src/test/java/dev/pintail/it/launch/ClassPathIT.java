package dev.pintail.it.launch;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClassPathIT {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "dev/pintail/server",
        "dev/pintail/engine",
        "dev/pintail/metastore",
        "org/apache/spark"
      })
  void integrationTestsSeeNoInternals(String folder) {
    assertThat(getClass().getClassLoader().getResource(folder)).isNull();
  }
}
