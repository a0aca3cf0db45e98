package dev.pintail.engine.spark;

import dev.pintail.engine.PintailException;
import java.util.regex.Pattern;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.Token;
import org.apache.spark.sql.catalyst.parser.SqlBaseLexer;
import org.apache.spark.sql.catalyst.parser.UpperCaseCharStream;

/**
 * A statement's text, split into what is ours and what Spark reads.
 *
 * @param explainEngine whether the text started with {@code EXPLAIN ENGINE}
 */
record StatementText(boolean explainEngine, String sql) {
  /** The parser's time grows much faster than the depth, and it cannot be cancelled. */
  private static final int DEEPEST_PARENTHESES = 500;

  private static final Pattern MENTIONS_EXPLAIN = Pattern.compile("(?i)explain");

  static StatementText of(String text) {
    checkNesting(text);
    if (!MENTIONS_EXPLAIN.matcher(text).find()) {
      return new StatementText(false, text);
    }
    SqlBaseLexer lexer = lexerOf(text);
    if (nextWord(lexer).getType() != SqlBaseLexer.EXPLAIN) {
      return new StatementText(false, text);
    }
    Token second = nextWord(lexer);
    if (!second.getText().equalsIgnoreCase("ENGINE")) {
      return new StatementText(false, text);
    }
    // Blanks in place of our words keep the positions in Spark's errors true.
    int end = text.offsetByCodePoints(0, second.getStopIndex() + 1);
    return new StatementText(
        true, text.substring(0, end).replaceAll("[^\\n]", " ") + text.substring(end));
  }

  boolean secondWordIs(String word) {
    SqlBaseLexer lexer = lexerOf(sql);
    var unused = nextWord(lexer);
    return nextWord(lexer).getText().equalsIgnoreCase(word);
  }

  private static void checkNesting(String text) {
    if (text.chars().filter(character -> character == '(').count() <= DEEPEST_PARENTHESES) {
      return;
    }
    SqlBaseLexer lexer = lexerOf(text);
    int depth = 0;
    for (Token word = nextWord(lexer); word.getType() != Token.EOF; word = nextWord(lexer)) {
      if (word.getType() == SqlBaseLexer.RIGHT_PAREN) {
        depth--;
      } else if (word.getType() == SqlBaseLexer.LEFT_PAREN && ++depth > DEEPEST_PARENTHESES) {
        throw new PintailException(
            "PINTAIL_TOO_DEEP",
            "54001",
            "Parentheses are nested more than %d deep at line %d."
                .formatted(DEEPEST_PARENTHESES, word.getLine()));
      }
    }
  }

  private static SqlBaseLexer lexerOf(String text) {
    SqlBaseLexer lexer = new SqlBaseLexer(new UpperCaseCharStream(CharStreams.fromString(text)));
    lexer.removeErrorListeners();
    return lexer;
  }

  private static Token nextWord(SqlBaseLexer lexer) {
    Token token = lexer.nextToken();
    while (token.getChannel() != Token.DEFAULT_CHANNEL) {
      token = lexer.nextToken();
    }
    return token;
  }
}
