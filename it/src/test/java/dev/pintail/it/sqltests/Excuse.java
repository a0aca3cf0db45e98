package dev.pintail.it.sqltests;

import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * One way in which one statement may differ from its record.
 *
 * @param condition of an {@link Kind#ERROR}
 * @param columns of a {@link Kind#CHOICE} or {@link Kind#VALUES}, counted from 0
 */
record Excuse(Kind kind, String condition, Set<Integer> columns, Set<Pass> passes) {
  /**
   * A kind with a cause, in the plan or the script, leaves the answer undetermined, so that it may
   * match the record by chance. Any other says that Spark itself, in this server, differs from the
   * record in this way.
   */
  enum Kind {
    /** The same rows, in another order that agrees with the sort keys that the result shows. */
    ORDER("\\bSort \\["),
    /** As many rows, but others. */
    LIMIT("\\b(GlobalLimit|Offset) "),
    /** Any other rows, since they depend on those that a subquery's {@code LIMIT} picks. */
    SUBQUERY(": +\\+- (GlobalLimit|Offset) "),
    /** The row of a script's own handler, which the rows that a loop gets may set off. */
    HANDLER("\\bFOR \\w+ AS SELECT (?![^;]*ORDER BY)[^;]* LIMIT \\d+ DO\\b"),
    /** Doubles that differ by at most a billionth. */
    ROUNDING("\\b(sum|avg|mean|std\\w*|var\\w+|covar_\\w+|corr|regr_\\w+|skewness|kurtosis)\\("),
    /** Other values in the stated columns, which depend on chance or on the order of rows. */
    CHOICE(
        "\\b(randn?|random|randstr|uniform|first|last|\\w+_value|collect_\\w+|array_agg|listagg"
            + "|string_agg|mode|m(in|ax)_by|row_number|ntile|lead|lag)\\(|RowFrame"),
    /** Other values in the stated columns. */
    VALUES,
    /** An error of the stated condition. */
    ERROR,
    /** Success, where the record is an error. */
    SUCCESS,
    /** Other names of columns. */
    NAMES,
    /** Other types in the stated columns. */
    TYPES;

    @SuppressWarnings("ImmutableEnumChecker") // Neither an Optional nor a Pattern can change.
    final Optional<Pattern> cause;

    Kind() {
      this.cause = Optional.empty();
    }

    Kind(String cause) {
      this.cause = Optional.of(Pattern.compile(cause));
    }
  }
}
