package dev.pintail.server.history;

import dev.pintail.server.support.Redaction;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A statement's text as it may be kept and shown. Telling which literal is the secret would take
 * guesses, so a statement that mentions one loses all its literals and comments.
 *
 * @param masked whether it may hold a secret, and so may its plan and its errors, in a form that no
 *     pattern matches
 */
record MaskedSql(String text, boolean masked, Redaction redaction) {
  private static final int LONGEST_KEPT = 10_000;
  private static final int LONGEST_SEARCHED = 100_000;
  private static final String MASK = "***";
  private static final Pattern MENTIONS_SECRET =
      Pattern.compile(
          "passw|pwd|secret|token|credential|auth(?!or\\b)|jaas|aes_|jdbc|identified|redaction"
              + "|[._ '\"]sas\\b"
              + "|(access|account|private|encryption|api)[._-]?key|[.'\"]key\\b|://[^\\s@?]{0,500}+[@?]");

  /** A variable's name tells nothing of what it holds, unlike a setting's. */
  private static final Pattern VARIABLE =
      Pattern.compile("(?i)\\s*(declare\\b|set\\b(?!\\s+(spark\\.(sql|pintail)|hive)\\.))");

  private static final Pattern SET = Pattern.compile("(?i)\\s*set\\b[^=]*=");

  static MaskedSql of(String sql, Redaction redaction) {
    String start = sql.substring(0, Math.min(sql.length(), LONGEST_SEARCHED));
    OptionalInt hidden = redaction.firstMatchIn(sql);
    if (!MENTIONS_SECRET.matcher(start.toLowerCase(Locale.ROOT)).find()
        && !VARIABLE.matcher(withoutLiterals(cut(sql, LONGEST_KEPT))).lookingAt()) {
      String text = hidden.isPresent() ? redaction.apply(sql, LONGEST_KEPT) : sql;
      return new MaskedSql(cut(text, LONGEST_KEPT), hidden.isPresent(), redaction);
    }
    // A match may hold a quote, after which the literals could not be found. So the text ends
    // there.
    String bare = withoutLiterals(cut(sql.substring(0, hidden.orElse(sql.length())), LONGEST_KEPT));
    Matcher set = SET.matcher(bare);
    String text =
        set.lookingAt() ? set.group() + MASK : hidden.isPresent() ? bare + Redaction.MARK : bare;
    return new MaskedSql(text, true, redaction);
  }

  /** A message about this statement, which may quote it. */
  String filter(String message, int longest) {
    return masked && !message.isEmpty() ? MASK : cut(redaction.apply(message, longest), longest);
  }

  private static String cut(String text, int longest) {
    if (text.length() <= longest) {
      return text;
    }
    int end = Character.isHighSurrogate(text.charAt(longest - 1)) ? longest - 1 : longest;
    return text.substring(0, end) + "...";
  }

  private static String withoutLiterals(String sql) {
    StringBuilder bare = new StringBuilder();
    int at = 0;
    while (at < sql.length()) {
      char first = sql.charAt(at);
      if (first == '\'' || first == '"') {
        at = endOfLiteral(sql, at);
        bare.append(first).append(MASK).append(first);
      } else if (first == '`') {
        // A path in a name can hold credentials too.
        int end = after(sql, "`", at + 1);
        String name = sql.substring(at, end);
        bare.append(name.matches("`[\\w. -]*`") ? name : '`' + MASK + '`');
        at = end;
      } else if (sql.startsWith("--", at)) {
        at = after(sql, "\n", at);
        bare.append('\n');
      } else if (sql.startsWith("/*", at)) {
        at = endOfComment(sql, at);
        bare.append(' ');
      } else if (sql.startsWith("://", at)) {
        // ADD JAR and its like take a bare URL.
        return bare + "://" + MASK;
      } else {
        bare.append(first);
        at++;
      }
    }
    return bare.toString();
  }

  private static int endOfLiteral(String sql, int start) {
    boolean raw =
        start > 0
            && Character.toLowerCase(sql.charAt(start - 1)) == 'r'
            && (start == 1 || !Character.isJavaIdentifierPart(sql.charAt(start - 2)));
    int at = start + 1;
    while (at < sql.length() && sql.charAt(at) != sql.charAt(start)) {
      at += !raw && sql.charAt(at) == '\\' ? 2 : 1;
    }
    return at + 1;
  }

  private static int endOfComment(String sql, int start) {
    int depth = 0;
    int at = start;
    do {
      int step = sql.startsWith("/*", at) ? 1 : sql.startsWith("*/", at) ? -1 : 0;
      depth += step;
      at += step == 0 ? 1 : 2;
    } while (depth > 0 && at < sql.length());
    return at;
  }

  private static int after(String sql, String mark, int from) {
    int found = sql.indexOf(mark, from);
    return found < 0 ? sql.length() : found + mark.length();
  }
}
