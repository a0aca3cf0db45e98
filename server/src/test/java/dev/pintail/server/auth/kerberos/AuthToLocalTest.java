package dev.pintail.server.auth.kerberos;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.PintailException;
import dev.pintail.server.Fuzz;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.security.authentication.util.KerberosName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AuthToLocalTest {
  private static final List<String> PRINCIPALS =
      List.of("Ann@A.COM", "ann@B.COM", "nn/host@A.COM", "a.b.c/admin@B.COM", "pc$@A.COM");

  @ParameterizedTest
  @ValueSource(
      strings = {
        "RULE:[1:$1]",
        "RULE:[1:$1]/L RULE:[2:$2]",
        "RULE:[1:$1@$0](.*@A.COM)s/@.*//L",
        "RULE:[2:$1@$0]([nd]n@.*)s/.*/hdfs/\n  RULE:[1:$1@$0](.*@B.COM)s/@.*///L",
        "RULE:[2:$1;$2](^.*;admin$)s/[.;]/_/g",
        "RULE:[2:$1]s/(\\w+)\\..*/x$1/",
        "RULE:[1:$1@$0] RULE:[1:$1]"
      })
  void agreesWithHadoop(String rules) {
    KerberosName.setRules(rules);
    KerberosName.setRuleMechanism("hadoop");
    for (String principal : PRINCIPALS) {
      assertThat(new AuthToLocal(rules, "A.COM").userOf(principal))
          .as(principal)
          .isEqualTo(byHadoop(principal));
    }
  }

  @Test
  void damagedRulesAreRefusedByNameOrMapAnyPrincipal() {
    List<String> principals = Fuzz.variantsOf("nn/host@A.COM", "ann@B.COM");
    List<String> rules =
        Fuzz.variantsOf("RULE:[2:$1@$0](nn@.*)s/(.*)@.*/$1/g/L RULE:[1:$1](.*) DEFAULT");
    for (int i = 0; i < rules.size(); i++) {
      try {
        AuthToLocal names = new AuthToLocal(rules.get(i), "A.COM");
        assertThat(names.userOf(principals.get(i)).orElse("none"))
            .isNotEmpty()
            .doesNotContain("@", "/");
      } catch (PintailException e) {
        assertThat(e).hasMessageContaining(AuthToLocal.SETTING);
      }
    }
  }

  @Test
  void theDefaultTrustsOnlyItsOwnRealm() {
    AuthToLocal names = new AuthToLocal("DEFAULT", "A.COM");

    assertThat(names.userOf("ann@A.COM")).contains("ann");
    assertThat(names.userOf("nn/host@A.COM")).contains("nn");
    assertThat(names.userOf("ann@B.COM")).isEmpty();
    assertThat(names.userOf("ann\\@A.COM@B.COM")).isEmpty();
    assertThat(names.userOf("WELLKNOWN/ANONYMOUS@A.COM")).isEmpty();
  }

  private static Optional<String> byHadoop(String principal) {
    try {
      return Optional.of(new KerberosName(principal).getShortName());
    } catch (IOException noRule) {
      return Optional.empty();
    }
  }
}
