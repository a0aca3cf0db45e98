package dev.pintail.server.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.server.Fuzz;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MaskedSqlTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TABLE t USING jdbc OPTIONS (url 'u', PASSWORD 'hunter2')",
        "CREATE TABLE t USING jdbc OPTIONS (password \"it's \\\" hunter2\")",
        "SELECT aes_decrypt(a, r'\\', 'hunter2') FROM t",
        "SELECT aes_decrypt(a, 'x''hunter2')",
        "SET fs.s3a.secret.key=hunter2",
        "set hivevar:x = hunter2",
        "/* c */ SET x = hunter2",
        "DECLARE x = 'hunter2'",
        "ADD JAR https://me:hunter2@example.com/a.jar",
        "SELECT * FROM csv.`s3a://me:hunter2@bucket/a`",
        "SELECT 1 -- the password is hunter2",
        "SELECT 1 /* /* token */ hunter2 */",
        "SELECT 'the password is hunter2"
      })
  void hidesASecret(String sql) {
    MaskedSql masked = MaskedSql.of(sql);

    assertThat(masked.text())
        .doesNotContain("hunter2")
        .startsWith(sql.startsWith("/") ? " " : sql.substring(0, 3));
    assertThat(masked.filter("a plan with hunter2", 100)).doesNotContain("hunter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT author FROM t WHERE city = 'Oslo' -- why",
        "SET spark.sql.session.timeZone=UTC"
      })
  void keepsOtherText(String sql) {
    assertThat(MaskedSql.of(sql).text()).isEqualTo(sql);
  }

  @Test
  void anyTextGivesABoundedOne() {
    for (String sql :
        Fuzz.variantsOf("SELECT r'a\\', `b`, \"c\" /* d /* e */ */ -- password\nFROM s://t")) {
      assertThat(MaskedSql.of(sql).text()).hasSizeLessThanOrEqualTo(5 * sql.length());
    }
    assertThat(MaskedSql.of("://".repeat(5_000_000)).text()).hasSizeLessThan(11_000);
  }
}
