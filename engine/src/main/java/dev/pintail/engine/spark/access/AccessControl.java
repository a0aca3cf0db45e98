package dev.pintail.engine.spark.access;

import dev.pintail.engine.spark.support.Scala;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry$;
import org.apache.spark.sql.catalyst.analysis.PlanWithUnresolvedIdentifier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.catalyst.parser.ParserInterface;
import org.apache.spark.sql.catalyst.plans.logical.InsertIntoStatement;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.V2WriteCommand;
import org.apache.spark.sql.catalyst.rules.Rule;
import scala.Function1;
import scala.Function2;
import scala.collection.immutable.Seq;
import scala.runtime.BoxedUnit;

/**
 * Hooks the checks into Spark's parser and analyser, so that they also meet what is inside views,
 * scripts, SQL functions, EXECUTE IMMEDIATE and IDENTIFIER clauses.
 *
 * <p>A restriction belongs to the thread that runs a statement, since users may share one session.
 */
public final class AccessControl {
  /** Functions that call any class or read a file, and how many arguments are still harmless. */
  private static final Map<String, Integer> HARMLESS_ARGUMENTS =
      Map.of(
          "reflect",
          0,
          "try_reflect",
          0,
          "java_method",
          0,
          "from_protobuf",
          0,
          "to_protobuf",
          0,
          "from_avro",
          2,
          "schema_of_avro",
          1,
          "from_xml",
          2,
          "schema_of_xml",
          1);

  private final ThreadLocal<Boolean> restricted = ThreadLocal.withInitial(() -> false);
  private final Roots roots;

  public AccessControl(Roots roots) {
    this.roots = roots;
  }

  /** Says whether what this thread does from now on is for a user who is no administrator. */
  public void restrictThread(boolean restrict) {
    restricted.set(restrict);
  }

  public boolean isThreadRestricted() {
    return restricted.get();
  }

  /** Checks a setting that arrives with a connection or a statement, rather than by SET. */
  public void checkSet(String key, String value) {
    if (restricted.get()) {
      SettingRules.checkSet(key, value);
    }
  }

  /** Checks a query's path, or a command, whose files are to be read while it is analysed. */
  public void checkBeforeReading(SparkSession session, LogicalPlan node) {
    if (restricted.get()) {
      rulesOf(session).checkUnresolved(node);
      rulesOf(session).checkResolved(node);
    }
  }

  /** Call this after users' extensions, so that our parser is the outermost. */
  public void install(SparkSessionExtensions extensions) {
    extensions.injectParser((session, parser) -> guard(parser));
    extensions.injectHintResolutionRule(BeforeResolution::new);
    extensions.injectCheckRule(
        session ->
            plan -> {
              if (restricted.get()) {
                rulesOf(session).checkResolved(plan);
              }
              return BoxedUnit.UNIT;
            });
    HARMLESS_ARGUMENTS.forEach(this::guardFunction);
  }

  private PlanRules rulesOf(SparkSession session) {
    return new PlanRules(roots, session.sessionState().catalog());
  }

  /** Every method of a parser takes text first, and substitutes variables into it. */
  private ParserInterface guard(ParserInterface parser) {
    return (ParserInterface)
        Proxy.newProxyInstance(
            ParserInterface.class.getClassLoader(),
            new Class<?>[] {ParserInterface.class},
            (proxy, method, arguments) -> {
              if (restricted.get() && arguments != null && arguments[0] instanceof String text) {
                SettingRules.checkText(text);
              }
              try {
                return method.invoke(parser, arguments);
              } catch (InvocationTargetException e) {
                throw e.getTargetException();
              }
            });
  }

  /** Sessions copy the built-in registry. An extension would log a warning in each new one. */
  private void guardFunction(String name, int harmless) {
    FunctionRegistry builtIn = FunctionRegistry$.MODULE$.builtin();
    FunctionIdentifier identifier = new FunctionIdentifier(name);
    Function1<Seq<Expression>, Expression> original =
        builtIn.lookupFunctionBuilder(identifier).get();
    Function1<Seq<Expression>, Expression> guarded =
        arguments -> {
          if (restricted.get() && arguments.size() > harmless) {
            throw Denied.adminsOnly("call " + name + (harmless == 0 ? "" : " with options"));
          }
          return original.apply(arguments);
        };
    ExpressionInfo info = builtIn.lookupFunction(identifier).get();
    builtIn.dropFunction(identifier);
    builtIn.registerFunction(identifier, info, guarded);
  }

  /** Runs ahead of resolution, on each statement, subquery and view. */
  private final class BeforeResolution extends Rule<LogicalPlan> {
    private final SparkSession session;

    BeforeResolution(SparkSession session) {
      this.session = session;
    }

    @Override
    public LogicalPlan apply(LogicalPlan plan) {
      if (!restricted.get()) {
        return plan;
      }
      return plan.resolveOperatorsUp(Scala.rule(this::check));
    }

    private LogicalPlan check(LogicalPlan node) {
      rulesOf(session).checkUnresolved(node);
      // The target of a write is not among its children.
      if (node instanceof InsertIntoStatement insert) {
        var unused = apply(insert.table());
      } else if (node instanceof V2WriteCommand write) {
        var unused = apply((LogicalPlan) write.table());
      } else if (node instanceof PlanWithUnresolvedIdentifier later
          && !(later.planBuilder() instanceof CheckedBuilder)) {
        return later.copy(
            later.identifierExpr(),
            later.children(),
            new CheckedBuilder(this, later.planBuilder()));
      }
      return node;
    }
  }

  /** The name in an IDENTIFIER clause is known only in the middle of resolution. */
  private record CheckedBuilder(
      Rule<LogicalPlan> check, Function2<Seq<String>, Seq<LogicalPlan>, LogicalPlan> builder)
      implements Function2<Seq<String>, Seq<LogicalPlan>, LogicalPlan> {
    @Override
    public LogicalPlan apply(Seq<String> name, Seq<LogicalPlan> children) {
      return check.apply(builder.apply(name, children));
    }
  }
}
