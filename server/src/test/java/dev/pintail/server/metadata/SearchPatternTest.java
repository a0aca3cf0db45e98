package dev.pintail.server.metadata;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SearchPatternTest {
  @ParameterizedTest
  @CsvSource({
    "ORD%,orders,true",
    "ord*,orders,true",
    ".*,orders,true",
    "ord.*,orders,true",
    "a\\.*,axb,false",
    "a_b,axb,true",
    "a\\_b,axb,false",
    "a\\_b,a_b,true",
    "100\\%,100%,true",
    "a\\\\b,a\\b,true",
    "a\\,a\\,true",
    "a.b,axb,false",
    "sum(x),sum(x),true",
    "_,😀,true",
    "'',a,false"
  })
  void followsJdbc(String pattern, String name, boolean matches) {
    assertThat(SearchPattern.of(pattern).test(name)).isEqualTo(matches);
  }

  @Test
  void agreesWithARegularExpression() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      String pattern = text(random, "ab%_");
      String name = text(random, "ab");
      assertThat(SearchPattern.of(pattern).test(name))
          .as("%s against %s", pattern, name)
          .isEqualTo(name.matches(pattern.replace("%", ".*").replace('_', '.')));
    }
  }

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void manyWildcardsDoNotHang() {
    assertThat(SearchPattern.of("%a".repeat(50) + "b").test("a".repeat(128))).isFalse();
  }

  private static String text(Random random, String alphabet) {
    StringBuilder text = new StringBuilder();
    random
        .ints(random.nextInt(7), 0, alphabet.length())
        .forEach(i -> text.append(alphabet.charAt(i)));
    return text.toString();
  }
}
