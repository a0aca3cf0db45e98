package dev.pintail.server.config;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** How clients prove who they are. */
public enum AuthenticationMode {
  NONE,
  NOSASL,
  LDAP,
  CUSTOM,
  KERBEROS,
  JWT;

  /** Reads one mode, or several that can stand together. */
  static Optional<Set<AuthenticationMode>> parseList(String text) {
    Set<AuthenticationMode> modes = EnumSet.noneOf(AuthenticationMode.class);
    try {
      Setting.split(text, ",").forEach(name -> modes.add(valueOf(name.toUpperCase(Locale.ROOT))));
    } catch (IllegalArgumentException unknown) {
      return Optional.empty();
    }
    boolean clash =
        (modes.size() > 1 && isOff(modes)) || (modes.contains(LDAP) && modes.contains(CUSTOM));
    return modes.isEmpty() || clash ? Optional.empty() : Optional.of(modes);
  }

  public static boolean isOff(Set<AuthenticationMode> modes) {
    return modes.contains(NONE) || modes.contains(NOSASL);
  }
}
