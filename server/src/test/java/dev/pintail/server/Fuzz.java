package dev.pintail.server;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Seeded, damaged variants of valid text, for the parsers that are Pintail's own. */
public final class Fuzz {
  private static final String ODD = "'\"`\\/*-;$(){}[]%_=,.&|^:@ \n\r\t\0é\uD83D9";

  private Fuzz() {}

  public static List<String> variantsOf(String... samples) {
    Random random = new Random(8);
    return Stream.generate(() -> damage(samples[random.nextInt(samples.length)], random))
        .limit(Integer.getInteger("fuzz.cases", 3_000))
        .toList();
  }

  private static String damage(String sample, Random random) {
    StringBuilder text = new StringBuilder(sample);
    for (int changes = 1 + random.nextInt(4); changes > 0; changes--) {
      int from = random.nextInt(text.length() + 1);
      int to = Math.min(text.length(), from + random.nextInt(6));
      switch (random.nextInt(6)) {
        case 0 -> text.setLength(from);
        case 1 -> text.delete(from, to);
        case 2 -> text.insert(from, text.substring(from, to).repeat(random.nextInt(40)));
        default -> text.insert(from, ODD.charAt(random.nextInt(ODD.length())));
      }
    }
    return text.toString();
  }
}
