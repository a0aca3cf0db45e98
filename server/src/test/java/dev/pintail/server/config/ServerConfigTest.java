package dev.pintail.server.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pintail.engine.PintailException;
import dev.pintail.server.Fuzz;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ServerConfigTest {
  @Test
  void aDamagedValueIsReadOrRefusedByName() {
    List<Setting<?>> settings = ServerSettings.all();
    int next = 0;
    for (String text :
        Fuzz.variantsOf("-1800s", "99999999 days", "true", "LDAP,KERBEROS", "a.b/c", "10000")) {
      Setting<?> setting = settings.get(next++ % settings.size());
      try {
        assertThat((Object) ServerConfig.of(Map.of(setting.key(), text)).get(setting)).isNotNull();
      } catch (PintailException e) {
        assertThat(e).hasMessageContaining(setting.key());
      }
    }
  }

  @Test
  void listensOnLoopbackByDefault() {
    ServerConfig config = ServerConfig.of(Map.of("hive.server2.thrift.bind.host", " "));

    assertThat(config.get(ServerSettings.BIND_HOST)).isEqualTo("localhost");
    assertThat(config.get(ServerSettings.BINARY_PORT)).isEqualTo(10000);
    assertThat(config.get(ServerSettings.TRANSPORT_MODE)).isEqualTo(TransportMode.BINARY);
  }

  @Test
  void declaresEachKeyOnceWithADescription() {
    assertThat(ServerSettings.all()).flatMap(Setting::keys).doesNotHaveDuplicates();
    assertThat(ServerSettings.all()).allMatch(setting -> setting.description().endsWith("."));
  }

  @Test
  void forgivesCaseAndSpaces() {
    ServerConfig config =
        ServerConfig.of(
            Map.of(
                "hive.server2.transport.mode", "\n  HTTP\r\n",
                "hive.server2.authentication", "noSasl",
                "hive.server2.thrift.port", " 0 ",
                "hive.server2.in.place.progress", "False "));

    assertThat(config.get(ServerSettings.TRANSPORT_MODE)).isEqualTo(TransportMode.HTTP);
    assertThat(config.get(SecuritySettings.AUTHENTICATION))
        .containsExactly(AuthenticationMode.NOSASL);
    assertThat(config.get(ServerSettings.BINARY_PORT)).isZero();
    assertThat(config.get(ServerSettings.PROGRESS)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"5000,PT5S", "5000L,PT5S", "250ms,PT0.25S", "3 Sec,PT3S", "2m,PT2M", "1d,PT24H"})
  void readsHiveTimeUnits(String text, Duration expected) {
    ServerConfig config = ServerConfig.of(Map.of("hive.server2.long.polling.timeout", text));

    assertThat(config.get(ServerSettings.LONG_POLLING_TIMEOUT)).isEqualTo(expected);
  }

  @Test
  void takesThePathFromEitherName() {
    String path = "hive.server2.thrift.http.path";
    String endpoint = "hive.server2.http.endpoint";

    assertThat(ServerConfig.of(Map.of(endpoint, "a")).get(ServerSettings.HTTP_PATH)).isEqualTo("a");
    assertThat(ServerConfig.of(Map.of(endpoint, "a", path, "b")).get(ServerSettings.HTTP_PATH))
        .isEqualTo("b");
  }

  @Test
  void namesEveryBadValueAtOnce() {
    Map<String, String> settings =
        Map.of(
            "hive.server2.transport.mode", "tcp",
            "hive.server2.thrift.port", "70000",
            "hive.server2.long.polling.timeout", "soon");

    assertThatThrownBy(() -> ServerConfig.of(settings))
        .isInstanceOf(PintailException.class)
        .hasMessageContainingAll(
            "hive.server2.transport.mode is \"tcp\", but must be one of binary, http, all.",
            "hive.server2.thrift.port is \"70000\", but must be a whole number from 0 to 65535.",
            "hive.server2.long.polling.timeout is \"soon\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"PAM", "SAML", "LDAP,NOSASL", "NONE,KERBEROS", "LDAP,CUSTOM", ","})
  void refusesAuthenticationThatItCannotGive(String value) {
    String key = "hive.server2.authentication";
    assertThatThrownBy(() -> ServerConfig.of(Map.of(key, value)))
        .hasMessageContainingAll(key, value);
  }
}
