package dev.pintail.engine.spark.translate;

import com.google.errorprone.annotations.CompileTimeConstant;
import dev.pintail.engine.duckdb.Sql;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.jspecify.annotations.Nullable;

/** The expressions that DuckDB computes by itself, each by its exact class. */
final class Rules {
  static final Rules ALL = new Rules();

  /** Returns null where DuckDB would not give exactly Spark's value; Catalyst is then called. */
  interface Rule<T extends Expression> {
    @Nullable Sql apply(T expression, ExpressionTranslator translator);
  }

  private final Map<Class<?>, Rule<Expression>> byClass = new HashMap<>();

  private Rules() {
    LogicRules.register(this);
    ArithmeticRules.register(this);
    CastRules.register(this);
    StringRules.register(this);
    DateRules.register(this);
    Subqueries.register(this);
  }

  <T extends Expression> void on(Class<T> type, Rule<T> rule) {
    byClass.put(type, (expression, translator) -> rule.apply(type.cast(expression), translator));
  }

  /** A rule that puts the expression's children into a template. */
  <T extends Expression> void template(Class<T> type, @CompileTimeConstant String template) {
    template(type, expression -> true, template);
  }

  <T extends Expression> void template(
      Class<T> type, Predicate<T> applies, @CompileTimeConstant String template) {
    on(
        type,
        (e, t) ->
            applies.test(e)
                ? Sql.of(template, t.translate(e.children()).toArray(Sql[]::new))
                : null);
  }

  @Nullable Sql apply(Expression expression, ExpressionTranslator translator) {
    Rule<Expression> rule = byClass.get(expression.getClass());
    return rule == null ? null : rule.apply(expression, translator);
  }
}
