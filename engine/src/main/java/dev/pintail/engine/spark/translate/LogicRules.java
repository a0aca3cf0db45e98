package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.rows.Types;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.*;
import org.jspecify.annotations.Nullable;

/** Comparisons, logic and conditionals. Both engines order NaN last and equate the two zeros. */
final class LogicRules {
  private LogicRules() {}

  static void register(Rules rules) {
    rules.on(EqualTo.class, (e, t) -> Sql.of("? = ?", t.key(e.left()), t.key(e.right())));
    rules.on(
        EqualNullSafe.class,
        (e, t) -> Sql.of("? IS NOT DISTINCT FROM ?", t.key(e.left()), t.key(e.right())));
    rules.template(LessThan.class, "? < ?");
    rules.template(LessThanOrEqual.class, "? <= ?");
    rules.template(GreaterThan.class, "? > ?");
    rules.template(GreaterThanOrEqual.class, "? >= ?");
    rules.template(And.class, "? AND ?");
    rules.template(Or.class, "? OR ?");
    rules.template(Not.class, "NOT ?");
    rules.template(IsNull.class, "? IS NULL");
    rules.template(IsNotNull.class, "? IS NOT NULL");
    rules.template(If.class, "CASE WHEN ? THEN ? ELSE ? END");
    rules.on(CaseWhen.class, LogicRules::caseWhen);
    rules.on(
        Coalesce.class, (e, t) -> Sql.clause("coalesce(?)", Sql.commas(t.translate(e.children()))));
    rules.on(In.class, LogicRules::in);
    // Which of the two zeros wins depends on the order of the arguments.
    rules.on(
        Greatest.class,
        (e, t) ->
            Types.isFloating(e.dataType())
                ? null
                : Sql.clause("greatest(?)", Sql.commas(t.translate(e.children()))));
    rules.on(
        Least.class,
        (e, t) ->
            Types.isFloating(e.dataType())
                ? null
                : Sql.clause("least(?)", Sql.commas(t.translate(e.children()))));
  }

  private static @Nullable Sql in(In e, ExpressionTranslator t) {
    boolean floating = Types.isFloating(e.value().dataType());
    if (floating && e.list().size() > t.context().conf().optimizerInSetConversionThreshold()) {
      throw new Declined("a long IN list of floating-point values, where Spark's two zeros differ");
    }
    return e.list().isEmpty() || floating
        ? null
        : Sql.of("? IN (?)", t.translate(e.value()), Sql.commas(t.translate(e.list())));
  }

  private static Sql caseWhen(CaseWhen e, ExpressionTranslator t) {
    List<Sql> branches =
        Scala.list(e.branches()).stream()
            .map(
                branch ->
                    Sql.clause("WHEN ? THEN ?", t.translate(branch._1()), t.translate(branch._2())))
            .toList();
    Sql otherwise = Scala.optional(e.elseValue()).map(t::translate).orElse(Sql.NULL);
    return Sql.of("CASE ? ELSE ? END", Sql.series(" ", branches), otherwise);
  }
}
