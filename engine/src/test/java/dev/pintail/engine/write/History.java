package dev.pintail.engine.write;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/** What concurrent statements did, and whether some order of their commits explains all of it. */
final class History {
  /** Returns the tables afterwards, or nothing if the statement could not have met these. */
  interface Effect {
    Optional<Map<String, List<String>>> on(Map<String, List<String>> tables);
  }

  private record Event(String text, long start, long end, Effect effect) {}

  private record Position(BitSet done, Map<String, List<String>> tables) {}

  private final List<Event> events = new ArrayList<>();
  private final AtomicLong clock = new AtomicLong();

  long tick() {
    return clock.incrementAndGet();
  }

  synchronized void add(String text, long start, Effect effect) {
    events.add(new Event(text, start, tick(), effect));
  }

  /** Each statement must take effect at one moment between its start and its end. */
  boolean hasAnOrder(Map<String, List<String>> atFirst) {
    Set<Position> seen = new HashSet<>();
    Deque<Position> open = new ArrayDeque<>(List.of(new Position(new BitSet(), atFirst)));
    while (!open.isEmpty()) {
      Position at = open.pop();
      // Events are in the order of their ends.
      int first = at.done.nextClearBit(0);
      if (first == events.size()) {
        return true;
      }
      for (int i = events.size() - 1; i >= first; i--) {
        if (!at.done.get(i) && events.get(i).start < events.get(first).end) {
          BitSet done = (BitSet) at.done.clone();
          done.set(i);
          events
              .get(i)
              .effect
              .on(at.tables)
              .map(after -> new Position(done, after))
              .filter(seen::add)
              .ifPresent(open::push);
        }
      }
    }
    return false;
  }

  @Override
  public String toString() {
    return events.stream()
        .map(event -> event.start + ".." + event.end + " " + event.text)
        .collect(Collectors.joining("\n"));
  }
}
