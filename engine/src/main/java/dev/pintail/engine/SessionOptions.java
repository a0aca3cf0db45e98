package dev.pintail.engine;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a client asked for when it connected.
 *
 * @param user the connected user, which {@code current_user()} returns
 * @param admin whether the user may run code and reach any path as the server's account
 * @param settings session settings, without a {@code set:hiveconf:} prefix
 * @param variables values for {@code ${name}}, without a {@code set:hivevar:} prefix
 * @param database the first current database, or null for the default
 */
public record SessionOptions(
    String user,
    boolean admin,
    Map<String, String> settings,
    Map<String, String> variables,
    @Nullable String database) {
  public SessionOptions {
    settings = Map.copyOf(settings);
    variables = Map.copyOf(variables);
  }

  /** An unrestricted session with default settings. */
  public static SessionOptions of(String user) {
    return new SessionOptions(user, true, Map.of(), Map.of(), null);
  }
}
