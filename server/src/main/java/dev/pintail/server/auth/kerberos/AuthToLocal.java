package dev.pintail.server.auth.kerberos;

import dev.pintail.server.config.ServerConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns principals into user names by Hadoop's rules. Hadoop's own class keeps its rules in a
 * static field, which Spark resets, and without Kerberos for HDFS to rules that trust every realm.
 */
final class AuthToLocal {
  static final String SETTING = "hadoop.security.auth_to_local";

  private static final Pattern PRINCIPAL = Pattern.compile("([^/@\\\\]+(?:/[^/@\\\\]+)?)@([^/@]+)");
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$(\\d)");
  private static final Pattern RULE =
      Pattern.compile(
          "\\s*(?:DEFAULT|RULE:\\[(?<parts>\\d):(?<format>[^]]*)](?:\\((?<guard>[^)]*)\\))?"
              + "(?:s/(?<from>[^/]*)/(?<to>[^/]*)/(?<all>g)?)?/?(?<lower>L)?)\\s*");

  private final List<Rule> rules = new ArrayList<>();

  AuthToLocal(String text, String defaultRealm) {
    Matcher rule = RULE.matcher(text);
    for (int at = 0; at < text.length(); at = rule.end()) {
      String problem = SETTING + " has a bad rule at: " + text.substring(at).strip();
      if (!rule.region(at, text.length()).lookingAt()) {
        throw ServerConfig.invalid(problem);
      }
      try {
        rules.add(rule.group("parts") == null ? ownRealm(defaultRealm) : rewriting(rule));
      } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
        throw ServerConfig.invalid(problem, e);
      }
    }
  }

  /** The name that the first fitting rule gives, if that is a simple name. */
  Optional<String> userOf(String principal) {
    Matcher name = PRINCIPAL.matcher(principal);
    if (!name.matches() || principal.startsWith("WELLKNOWN/ANONYMOUS@")) {
      return Optional.empty();
    }
    List<String> fields = List.of((name.group(2) + "/" + name.group(1)).split("/", -1));
    return rules.stream()
        .flatMap(rule -> rule.apply(fields).stream())
        .findFirst()
        .filter(user -> user.matches("[^/@]+"));
  }

  private static Rule ownRealm(String realm) {
    return fields -> fields.get(0).equals(realm) ? Optional.of(fields.get(1)) : Optional.empty();
  }

  private static Rule rewriting(Matcher rule) {
    int parts = Integer.parseInt(rule.group("parts"));
    String format = rule.group("format");
    if (PLACEHOLDER.matcher(format).results().anyMatch(n -> Integer.parseInt(n.group(1)) > parts)) {
      throw new IllegalArgumentException("The format names a part that the principal lacks");
    }
    Pattern guard = Pattern.compile(rule.group("guard") == null ? ".*" : rule.group("guard"));
    Pattern from = Pattern.compile(rule.group("from") == null ? "^" : rule.group("from"));
    String to = rule.group("to") == null ? "" : rule.group("to");
    // Tries the replacement on a match with the same groups, so that a bad one fails the start.
    var unused = Pattern.compile("|" + from.pattern()).matcher("").replaceFirst(to);
    boolean all = rule.group("all") != null;
    boolean lower = rule.group("lower") != null;
    return fields -> {
      if (fields.size() != parts + 1) {
        return Optional.empty();
      }
      String text =
          PLACEHOLDER
              .matcher(format)
              .replaceAll(n -> Matcher.quoteReplacement(fields.get(Integer.parseInt(n.group(1)))));
      return Optional.of(text)
          .filter(guard.asMatchPredicate())
          .map(from::matcher)
          .map(found -> all ? found.replaceAll(to) : found.replaceFirst(to))
          .map(user -> lower ? user.toLowerCase(Locale.ROOT) : user);
    };
  }

  private interface Rule {
    /** The fields are the realm, and then the parts of the name. */
    Optional<String> apply(List<String> fields);
  }
}
