package dev.pintail.engine.spark;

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
  private static final Pattern MENTIONS_EXPLAIN = Pattern.compile("(?i)explain");

  static StatementText of(String text) {
    if (!MENTIONS_EXPLAIN.matcher(text).find()) {
      return new StatementText(false, text);
    }
    SqlBaseLexer lexer = new SqlBaseLexer(new UpperCaseCharStream(CharStreams.fromString(text)));
    lexer.removeErrorListeners();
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
        true, text.substring(0, end).replaceAll(".", " ") + text.substring(end));
  }

  private static Token nextWord(SqlBaseLexer lexer) {
    Token token = lexer.nextToken();
    while (token.getChannel() != Token.DEFAULT_CHANNEL) {
      token = lexer.nextToken();
    }
    return token;
  }
}
