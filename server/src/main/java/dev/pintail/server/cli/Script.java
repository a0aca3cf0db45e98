package dev.pintail.server.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * A text cut into statements at the semicolons outside quotes, comments and BEGIN ... END blocks.
 *
 * @param statements all of them, the last one also if it is unfinished
 * @param finished whether nothing but comments follows the last semicolon
 */
record Script(List<Sql> statements, boolean finished) {
  /**
   * One statement, without its semicolon and the comments before it.
   *
   * @param keyword its first word or sign, in upper case
   */
  record Sql(String text, String keyword) {}

  static Script of(String text) {
    return new Splitter(text).split();
  }

  private static final class Splitter {
    private final String text;
    private final List<Sql> statements = new ArrayList<>();
    private final StringBuilder current = new StringBuilder();
    private Blocks blocks = new Blocks();
    private String keyword = "";
    private int at;

    Splitter(String text) {
      this.text = text;
    }

    Script split() {
      while (at < text.length()) {
        int start = at;
        boolean blank = skipBlank();
        if (blank) {
          current.append(text, keyword.isEmpty() ? at : start, at);
        } else if (text.startsWith("\\;", at)) {
          // Hive's way to write a semicolon that does not end the statement.
          at += 2;
          accept("\\", ";");
        } else {
          skipToken();
          String token = text.substring(start, at);
          accept(token.toUpperCase(Locale.ROOT), token);
        }
      }
      boolean finished = keyword.isEmpty();
      endStatement();
      return new Script(statements, finished);
    }

    private void accept(String token, String spelling) {
      blocks.accept(token);
      if (token.equals(";") && !blocks.isOpen()) {
        endStatement();
        return;
      }
      current.append(spelling);
      if (keyword.isEmpty()) {
        keyword = token;
      }
    }

    private void endStatement() {
      if (!keyword.isEmpty()) {
        statements.add(new Sql(current.toString().strip(), keyword));
      }
      current.setLength(0);
      keyword = "";
      blocks = new Blocks();
    }

    /** Passes one space or one whole comment, if there is one. */
    private boolean skipBlank() {
      char next = text.charAt(at);
      if (Character.isWhitespace(next) || Character.isSpaceChar(next)) {
        at++;
      } else if (takesPaths()) {
        return false;
      } else if (text.startsWith("--", at)) {
        at = endOf("\n", at);
      } else if (text.startsWith("/*", at) && endOfComment() >= 0) {
        at = endOfComment();
      } else {
        return false;
      }
      return true;
    }

    /** In {@code ! ls --all /*} nothing is a comment. */
    private boolean takesPaths() {
      return keyword.equals("!");
    }

    /** Comments nest. Returns -1 for one that is never closed. */
    private int endOfComment() {
      int depth = 0;
      int end = at;
      while (end < text.length()) {
        if (text.startsWith("/*", end) && (depth == 0 || !text.startsWith("/*+", end))) {
          depth++;
          end += 2;
        } else if (text.startsWith("*/", end)) {
          end += 2;
          if (--depth == 0) {
            return end;
          }
        } else {
          end++;
        }
      }
      return -1;
    }

    private void skipToken() {
      char first = text.charAt(at);
      if (first == '`') {
        at = endOf("`", at + 1);
      } else if (isQuote(at)) {
        skipString();
      } else if ((first == 'r' || first == 'R') && isQuote(at + 1)) {
        at = endOf(text.substring(at + 1, at + 2), at + 2);
      } else if (text.startsWith("/*", at) && !takesPaths()) {
        // Never closed: the parser gets all the rest, and says so.
        at = text.length();
      } else if (isWordPart(at)) {
        while (isWordPart(at)) {
          at++;
        }
      } else {
        at++;
      }
    }

    private void skipString() {
      char quote = text.charAt(at++);
      while (at < text.length() && text.charAt(at) != quote) {
        at += text.charAt(at) == '\\' ? 2 : 1;
      }
      at = Math.min(at + 1, text.length());
    }

    private int endOf(String closer, int from) {
      int found = text.indexOf(closer, from);
      return found < 0 ? text.length() : found + 1;
    }

    private boolean isQuote(int index) {
      return text.startsWith("'", index) || text.startsWith("\"", index);
    }

    private boolean isWordPart(int index) {
      return index < text.length()
          && (Character.isLetterOrDigit(text.charAt(index)) || text.charAt(index) == '_');
    }
  }
}
