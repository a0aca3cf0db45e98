package dev.pintail.engine.spark;

import dev.pintail.engine.spark.support.Scala;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkJobInfo;
import org.apache.spark.SparkStageInfo;
import org.apache.spark.SparkStatusTracker;
import org.apache.spark.sql.internal.SQLConf;

/** The Spark jobs of one statement, including those that list its files while it is planned. */
record JobGroup(SparkContext context, String id) {
  /** Puts the jobs that this thread starts into the group. */
  void join(SQLConf conf) {
    boolean interrupt = (Boolean) conf.getConf(SQLConf.THRIFTSERVER_FORCE_CANCEL());
    context.setJobGroup(id, "Statement " + id, interrupt);
  }

  void cancel() {
    if (!context.isStopped()) {
      context.cancelJobGroupAndFutureJobs(id);
    }
  }

  /** The share of tasks done in the stages known so far. */
  double fractionDone() {
    SparkStatusTracker tracker = context.statusTracker();
    long done = 0;
    long all = 0;
    for (int job : tracker.getJobIdsForGroup(id)) {
      int[] stages =
          Scala.optional(tracker.getJobInfo(job)).map(SparkJobInfo::stageIds).orElse(new int[0]);
      for (int stageId : stages) {
        SparkStageInfo stage = Scala.optional(tracker.getStageInfo(stageId)).orElse(null);
        // A stage that was never submitted may be skipped.
        if (stage != null && stage.submissionTime() > 0) {
          done += stage.numCompletedTasks();
          all += stage.numTasks();
        }
      }
    }
    return all == 0 ? 0 : Math.min(1, (double) done / all);
  }
}
