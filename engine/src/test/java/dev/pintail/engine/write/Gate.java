package dev.pintail.engine.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pintail.engine.Client;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Holds a statement in the middle of its work, until the test lets it go on. */
public final class Gate implements AutoCloseable {
  private static final Map<String, Gate> GATES = new ConcurrentHashMap<>();

  private final String name = UUID.randomUUID().toString();
  private final CountDownLatch reached = new CountDownLatch(1);
  private final CountDownLatch open = new CountDownLatch(1);

  Gate() {
    GATES.put(name, this);
  }

  /** Called from SQL. */
  public static String pass(String name) throws InterruptedException {
    Gate gate = GATES.get(name);
    gate.reached.countDown();
    return String.valueOf(gate.open.await(2, TimeUnit.MINUTES));
  }

  /** A condition that is true once the gate is open. */
  String condition() {
    return "reflect('%s', 'pass', '%s') = 'true'".formatted(Gate.class.getName(), name);
  }

  /** Starts a statement in a session of its own, and returns when it stands at the gate. */
  Future<Client.Answer> hold(String sql) throws InterruptedException {
    Future<Client.Answer> running = Tables.start(sql.replace("<gate>", condition()));
    awaitArrival();
    return running;
  }

  void awaitArrival() throws InterruptedException {
    assertThat(reached.await(2, TimeUnit.MINUTES)).as("the statement reached the gate").isTrue();
  }

  void open() {
    open.countDown();
  }

  @Override
  public void close() {
    open();
  }
}
