package dev.pintail.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class FailedLoginsTest extends SecureFixture {
  @Test
  void guessingBarsThatUserOnEveryPortAndNobodyElse() throws Exception {
    set("authentication", "CUSTOM", "custom.authentication.class", Providers.Plain.class.getName());
    serve("spark.pintail.limit.failedLogins", "2");
    assertRefused(() -> logIn(url(Transport.BINARY), "ann", "guess"));
    assertThat(open("", "Authorization", basic("Ann", "guess")).statusCode()).isEqualTo(401);

    assertThatThrownBy(() -> logIn(url(Transport.BINARY), "ann", "pw-ann"))
        .hasMessageContaining("spark.pintail.limit.failedLogins");
    assertThat(open("", "Authorization", basic("ann", "pw-ann")).body())
        .asString(UTF_8)
        .contains("Try again in a minute");
    assertThat(logIn(url(Transport.BINARY), "bob", "pw-bob").user()).isEqualTo("bob");
  }
}
