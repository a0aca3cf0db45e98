package dev.pintail.it.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.it.harness.ServerProcess;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.function.Executable;

/** A user who connects again and again, and runs modest queries on both engines. */
final class Bystander {
  private static final Map<String, String> ANSWERS =
      Map.of(
          "SELECT count(DISTINCT id % 5) FROM range(1000)", "5",
          "SELECT size(collect_list(string(id))) FROM range(10000)", "10000",
          "SELECT max(length(concat(string(id), repeat('x', 200)))) FROM range(100000)", "205");

  private Bystander() {}

  /** Fails if any of the queries beside the load does, and returns their number. */
  static int beside(ServerProcess server, Executable load) throws Throwable {
    AtomicBoolean done = new AtomicBoolean();
    FutureTask<Integer> bystander =
        new FutureTask<>(
            () -> {
              int answered = 0;
              for (boolean last = false; !last; ) {
                last = done.get();
                for (String engine : List.of("native", "spark")) {
                  try (User user = new User(server, "bob", engine)) {
                    for (Map.Entry<String, String> query : ANSWERS.entrySet()) {
                      assertThat(user.query(query.getKey())).containsExactly(query.getValue());
                      answered++;
                      Thread.sleep(100);
                    }
                  }
                }
              }
              return answered;
            });
    new Thread(bystander).start();
    try {
      load.execute();
    } finally {
      done.set(true);
    }
    int answered = bystander.get();
    new Watch(server).awaitIdle();
    return answered;
  }
}
