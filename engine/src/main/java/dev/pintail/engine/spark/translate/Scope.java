package dev.pintail.engine.spark.translate;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.support.Declined;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.jspecify.annotations.Nullable;

/** The columns that an expression can see, and those of the query around it. */
record Scope(Map<ExprId, Sql> columns, @Nullable Scope outer) {
  static final Scope NONE = new Scope(Map.of(), null);

  Sql column(NamedExpression column) {
    Sql found = columns.get(column.exprId());
    if (found == null) {
      throw new Declined("the column " + column.name() + " is out of reach");
    }
    return found;
  }

  Sql outerColumn(NamedExpression column) {
    for (Scope scope = outer; scope != null; scope = scope.outer) {
      if (scope.columns.containsKey(column.exprId())) {
        return scope.column(column);
      }
    }
    return NONE.column(column);
  }
}
