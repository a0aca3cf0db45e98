package dev.pintail.server.metadata;

import dev.pintail.engine.CatalogBrowser.NameFilter;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC name pattern, blind to case: {@code %} is any text, {@code _} any character, and a
 * backslash makes the next character plain. As in Spark, {@code *} is any text too, and so is the
 * {@code .*} that impyla sends. It is not a regular expression, on which many wildcards would take
 * exponential time.
 */
final class SearchPattern implements NameFilter {
  private static final int ANY_TEXT = -1;
  private static final int ANY_CHARACTER = -2;

  private final int[] tokens;

  private SearchPattern(String pattern) {
    int[] characters = fold(pattern);
    int count = 0;
    int at = 0;
    while (at < characters.length) {
      int each = characters[at++];
      characters[count++] =
          switch (each) {
            case '\\' -> at < characters.length ? characters[at++] : each;
            case '%', '*' -> ANY_TEXT;
            case '.' -> at < characters.length && characters[at] == '*' ? ANY_TEXT : each;
            case '_' -> ANY_CHARACTER;
            default -> each;
          };
    }
    tokens = Arrays.copyOf(characters, count);
  }

  /** No pattern matches every name. */
  static SearchPattern of(@Nullable String pattern) {
    return new SearchPattern(pattern == null ? "%" : pattern);
  }

  /** As in Hive, an empty pattern matches every schema. */
  static SearchPattern ofSchema(@Nullable String pattern) {
    return of("".equals(pattern) ? null : pattern);
  }

  @Override
  public Optional<String> onlyName() {
    return Arrays.stream(tokens).allMatch(token -> token >= 0)
        ? Optional.of(new String(tokens, 0, tokens.length))
        : Optional.empty();
  }

  @Override
  public boolean test(String name) {
    int[] text = fold(name);
    int token = 0;
    int at = 0;
    int afterWildcard = -1;
    int wildcardEnd = 0;
    while (at < text.length) {
      if (token < tokens.length && tokens[token] == ANY_TEXT) {
        afterWildcard = ++token;
        wildcardEnd = at;
      } else if (token < tokens.length
          && (tokens[token] == ANY_CHARACTER || tokens[token] == text[at])) {
        token++;
        at++;
      } else if (afterWildcard >= 0) {
        token = afterWildcard;
        at = ++wildcardEnd;
      } else {
        return false;
      }
    }
    while (token < tokens.length && tokens[token] == ANY_TEXT) {
      token++;
    }
    return token == tokens.length;
  }

  private static int[] fold(String text) {
    int[] folded = new int[text.codePointCount(0, text.length())];
    for (int count = 0, at = 0; count < folded.length; count++) {
      int character = text.codePointAt(at);
      folded[count] = Character.toLowerCase(character);
      at += Character.charCount(character);
    }
    return folded;
  }
}
