package dev.pintail.engine.spark.write;

import dev.pintail.engine.spark.support.Scala;
import dev.pintail.engine.spark.tables.Lease;
import dev.pintail.engine.spark.tables.SharedTables;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.catalyst.QueryPlanningTracker;
import org.apache.spark.sql.catalyst.analysis.Analyzer;
import org.apache.spark.sql.catalyst.analysis.ResolveSessionCatalog;
import org.apache.spark.sql.catalyst.analysis.resolver.ResolverExtension;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.rules.Rule;
import org.apache.spark.sql.classic.SparkSession;
import org.apache.spark.sql.execution.datasources.DataSourceAnalysis$;
import scala.Function1;
import scala.collection.immutable.Seq;
import scala.runtime.BoxedUnit;

/**
 * Spark's analyser, which also locks what a plan reads, and accepts two statements that Spark
 * refuses because it cannot run them safely.
 */
public final class SafeAnalyzer extends Analyzer {
  private final SparkSession spark;
  private final Analyzer sparks;
  private final SharedTables tables;

  public SafeAnalyzer(SparkSession spark, Analyzer sparks, SharedTables tables) {
    super(sparks.catalogManager(), sparks.sharedRelationCache());
    this.spark = spark;
    this.sparks = sparks;
    this.tables = tables;
  }

  @Override
  public LogicalPlan executeAndCheck(LogicalPlan plan, QueryPlanningTracker tracker) {
    return tables.during(
        new Lease(),
        () -> {
          LogicalPlan analysed = super.executeAndCheck(plan, tracker);
          tables.read(spark, analysed);
          return analysed;
        });
  }

  @Override
  public Seq<Rule<LogicalPlan>> extendedResolutionRules() {
    return wrap(sparks.extendedResolutionRules(), ResolveSessionCatalog.class, AcceptReplace::new);
  }

  @Override
  public Seq<Rule<LogicalPlan>> postHocResolutionRules() {
    return wrap(sparks.postHocResolutionRules(), DataSourceAnalysis$.class, AcceptOwnTarget::new);
  }

  private static Seq<Rule<LogicalPlan>> wrap(
      Seq<Rule<LogicalPlan>> rules, Class<?> kind, UnaryOperator<Rule<LogicalPlan>> wrapper) {
    return Scala.seq(
        Scala.list(rules).stream()
            .map(rule -> kind.isInstance(rule) ? wrapper.apply(rule) : rule)
            .toList());
  }

  @Override
  public Seq<Rule<LogicalPlan>> hintResolutionRules() {
    return sparks.hintResolutionRules();
  }

  @Override
  public Seq<Function1<LogicalPlan, BoxedUnit>> extendedCheckRules() {
    return sparks.extendedCheckRules();
  }

  @Override
  public Seq<ResolverExtension> singlePassResolverExtensions() {
    return sparks.singlePassResolverExtensions();
  }

  @Override
  public Seq<ResolverExtension> singlePassMetadataResolverExtensions() {
    return sparks.singlePassMetadataResolverExtensions();
  }

  @Override
  public Seq<Rule<LogicalPlan>> singlePassPostHocResolutionRules() {
    return sparks.singlePassPostHocResolutionRules();
  }

  @Override
  public Seq<Function1<LogicalPlan, BoxedUnit>> singlePassExtendedResolutionChecks() {
    return sparks.singlePassExtendedResolutionChecks();
  }

  /** The messages are Spark's, and get its level and its masking. */
  @Override
  public String logName() {
    return Analyzer.class.getName();
  }
}
