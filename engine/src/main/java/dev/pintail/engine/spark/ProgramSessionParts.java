package dev.pintail.engine.spark;

import dev.pintail.engine.spark.support.Scala;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.rules.Rule;
import org.apache.spark.sql.classic.SparkSession;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.internal.BaseSessionStateBuilder;
import org.apache.spark.sql.internal.SessionState;
import scala.Function0;
import scala.Function1;
import scala.Function2;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.runtime.BoxedUnit;

/**
 * The state of a session that a program drives itself. No statement of ours surrounds its work, so
 * it follows and moves the {@link WriteClock} from inside Spark.
 */
final class ProgramSessionParts extends SessionParts {
  private final WriteClock writes;

  /** For each thread, so that one which listed files during a write drops them afterwards. */
  @SuppressWarnings("ThreadLocalUsage") // Each session has its own listings.
  private final ThreadLocal<Long> writesSeen = ThreadLocal.withInitial(() -> -1L);

  ProgramSessionParts(SparkSession spark, Option<SessionState> parent, WriteClock writes) {
    super(spark, parent);
    this.writes = writes;
  }

  @Override
  public Function2<SparkSession, Option<SessionState>, BaseSessionStateBuilder> newBuilder() {
    return (clone, parent) -> new ProgramSessionParts(clone, parent, writes);
  }

  /** These run before a plan's tables are looked up. */
  @Override
  public Seq<Rule<LogicalPlan>> customHintResolutionRules() {
    return prepend(new CatchUpWithWrites(), super.customHintResolutionRules());
  }

  /** These run after. */
  @Override
  public Seq<Function1<LogicalPlan, BoxedUnit>> customCheckRules() {
    Function1<LogicalPlan, BoxedUnit> catchUp =
        plan -> {
          catchUpWithWrites();
          return BoxedUnit.UNIT;
        };
    return prepend(catchUp, super.customCheckRules());
  }

  /** Spark runs each command inside this, whereas its listeners hear of one only later. */
  @Override
  SessionJars newJars() {
    return new SessionJars(session()) {
      @Override
      public <T> T withResources(Function0<T> work) {
        boolean mayWrite = threadRunsWrite();
        try {
          return super.withResources(work);
        } finally {
          if (mayWrite) {
            writes.tick();
          }
        }
      }
    };
  }

  private boolean threadRunsWrite() {
    String id = session().sparkContext().getLocalProperty(SQLExecution.EXECUTION_ID_KEY());
    QueryExecution execution =
        id == null ? null : SQLExecution.getQueryExecution(Long.parseLong(id));
    return execution != null && Plans.mayWrite(execution.logical());
  }

  private void catchUpWithWrites() {
    long now = writes.now();
    if (writesSeen.get() != now) {
      catalog().invalidateAllCachedTables();
      writesSeen.set(now);
    }
  }

  private static <T> Seq<T> prepend(T first, Seq<T> others) {
    List<T> all = new ArrayList<>(Scala.list(others));
    all.add(0, first);
    return Scala.seq(all);
  }

  private final class CatchUpWithWrites extends Rule<LogicalPlan> {
    @Override
    public LogicalPlan apply(LogicalPlan plan) {
      catchUpWithWrites();
      return plan;
    }
  }
}
