package dev.pintail.server.config;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads lengths of time as Hive writes them. */
final class Durations {
  private static final Pattern AMOUNT_AND_UNIT = Pattern.compile("([0-9]{1,11})\\s*([a-z]*)");

  private Durations() {}

  static Optional<Duration> parse(String text, ChronoUnit bareUnit) {
    Matcher parts = AMOUNT_AND_UNIT.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      return Optional.empty();
    }
    ChronoUnit unit =
        switch (parts.group(2)) {
          // Old Hive templates write Java's long literals, such as 5000L.
          case "", "l" -> bareUnit;
          case "d", "day", "days" -> ChronoUnit.DAYS;
          case "h", "hour", "hours" -> ChronoUnit.HOURS;
          case "m", "min", "mins", "minute", "minutes" -> ChronoUnit.MINUTES;
          case "s", "sec", "secs", "second", "seconds" -> ChronoUnit.SECONDS;
          case "ms", "msec", "msecs" -> ChronoUnit.MILLIS;
          case "us", "usec", "usecs" -> ChronoUnit.MICROS;
          case "ns", "nsec", "nsecs" -> ChronoUnit.NANOS;
          default -> null;
        };
    return Optional.ofNullable(unit).map(each -> Duration.of(Long.parseLong(parts.group(1)), each));
  }
}
