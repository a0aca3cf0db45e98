package dev.pintail.server.security;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CustomTest extends SecureFixture {
  private static final String CLASS = "custom.authentication.class";

  @ParameterizedTest
  @ValueSource(
      classes = {Providers.Plain.class, Providers.WithHiveConf.class, Providers.Configurable.class})
  void theClassDecides(Class<?> provider) throws Exception {
    serve("authentication", "CUSTOM", CLASS, provider.getName(), "hive.example.prefix", "pw-");

    for (Transport transport : Transport.values()) {
      assertThat(logIn(url(transport), "ann", "pw-ann").user()).isEqualTo("ann");
      assertRefused(() -> logIn(url(transport), "ann", "hunter2"));
      assertRefused(() -> logIn(url(transport), "bug", "hunter2"));
    }
    assertThat(log()).contains("*** is not the password").doesNotContain("hunter2");
  }

  @Test
  void aClassThatCannotServeStopsTheStart() {
    assertStartFails("CUSTOM needs hive.server2." + CLASS, "authentication", "CUSTOM");
    assertStartFails("neither in a local file of --jars", CLASS, "com.example.Absent");
    assertStartFails("does not implement", CLASS, "java.lang.String");
  }
}
