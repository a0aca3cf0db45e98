package dev.pintail.it.benchmark;

import static dev.pintail.it.benchmark.AnswerComparison.difference;
import static dev.pintail.it.benchmark.Answers.NAMES;
import static dev.pintail.it.benchmark.Answers.TYPES;
import static dev.pintail.it.benchmark.Answers.answer;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AnswerComparisonTest {
  private static final Query UNORDERED = query("");
  private static final Query BY_TOTAL = query("ORDER BY\r\n\ttotal DESC NULLS LAST\r\nLIMIT 3");

  private static Query query(String ending) {
    return new Query("q", "SELECT name, total FROM sales " + ending);
  }

  @Test
  void equalAnswersPass() {
    assertThat(difference(BY_TOTAL, answer("a 2.00", "b -"), answer("a 2.00", "b -"))).isEmpty();
    assertThat(difference(BY_TOTAL, answer(), answer())).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"b 1.51", "b 1.5", "b 1.500", "b -", "B 1.50"})
  void anyChangeOfAValueFails(String changed) {
    assertThat(difference(BY_TOTAL, answer("a 2.00", "b 1.50"), answer("a 2.00", changed)))
        .hasValueSatisfying(
            text -> assertThat(text).startsWith("row 2 is").endsWith("instead of [b, 1.50]"));
  }

  @Test
  void nullIsNotTheWordNull() {
    assertThat(difference(UNORDERED, answer("- 1.00"), answer("null 1.00"))).isPresent();
  }

  @Test
  void namesAndTypesCount() {
    Answer renamed = new Answer(List.of("name", "TOTAL"), TYPES, List.of());
    Answer widened = new Answer(NAMES, List.of("string", "decimal(16,2)"), List.of());
    assertThat(difference(UNORDERED, answer(), renamed))
        .contains("the column names are [name, TOTAL] instead of [name, total]");
    assertThat(difference(UNORDERED, answer(), widened).orElseThrow()).contains("decimal(16,2)");
  }

  @Test
  void missingAndExtraRowsFail() {
    assertThat(difference(UNORDERED, answer("a 1.00"), answer()))
        .contains("the number of rows is 0 instead of 1");
    assertThat(difference(UNORDERED, answer("a 1.00"), answer("a 1.00", "a 1.00")))
        .contains("the number of rows is 2 instead of 1");
  }

  @Test
  void duplicatesAreCounted() {
    Answer expected = answer("a 1.00", "a 1.00", "b 1.00");
    assertThat(difference(UNORDERED, expected, answer("a 1.00", "b 1.00", "b 1.00")))
        .contains("one of rows 1 to 3 is [b, 1.00] instead of [a, 1.00]");
  }

  @Test
  void onlyTiedRowsMayChangePlaces() {
    Answer expected = answer("a 2.00", "b 2.00", "c 1.00");
    Answer tieSwapped = answer("b 2.00", "a 2.00", "c 1.00");
    assertThat(difference(BY_TOTAL, expected, tieSwapped)).isEmpty();
    assertThat(difference(BY_TOTAL, expected, answer("a 2.00", "c 1.00", "b 2.00"))).isPresent();
    assertThat(difference(query("order by total desc, name"), expected, tieSwapped)).isPresent();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "WHERE id IN (SELECT (id) FROM t ORDER BY total)", "-- order by name"})
  void anyOrderPassesWithoutAnOutermostOrderBy(String ending) {
    assertThat(difference(query(ending), answer("a 1.00", "b 2.00"), answer("b 2.00", "a 1.00")))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"ORDER BY total, id", "ORDER BY total(id)", "ORDER BY total + id"})
  void orderMustBeIdenticalWhenAKeyIsNotInTheResult(String ending) {
    assertThat(difference(query(ending), answer("a 1.00", "b 1.00"), answer("b 1.00", "a 1.00")))
        .isPresent();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT name, total FROM s ORDER BY 2",
        "SELECT s.name, s.total FROM s ORDER BY s.total",
        "WITH s AS (SELECT 1 FROM t) SELECT name, abs(x) FROM s ORDER BY abs(x) DESC"
      })
  void aKeyMayBeAPositionOrASelectedExpression(String sql) {
    Query query = new Query("q", sql);
    assertThat(difference(query, answer("a 1.00", "b 1.00"), answer("b 1.00", "a 1.00"))).isEmpty();
    assertThat(difference(query, answer("a 1.00", "b 2.00"), answer("b 2.00", "a 1.00")))
        .isPresent();
  }

  @ParameterizedTest
  @CsvSource({
    "double, 1.1285483279713713, true",
    "double, 1.12854832797, false",
    "string, 1.1285483279713713, false"
  })
  void onlyADoubleMayDifferInItsLastDigits(String type, String value, boolean same) {
    Answer expected =
        new Answer(List.of("x"), List.of(type), List.of(List.of("1.1285483279713715")));
    Answer actual = new Answer(List.of("x"), List.of(type), List.of(List.of(value)));
    assertThat(difference(UNORDERED, expected, actual).isEmpty()).isEqualTo(same);
  }
}
