package dev.pintail.it.benchmark;

import dev.pintail.it.benchmark.Suite.SpeedUp;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws the speed-ups over the peer as horizontal bars, in SVG. */
final class Chart {
  private static final int WIDTH = 760;
  private static final int LABELS = 290;
  private static final int LONGEST_BAR = 400;
  private static final int ROW = 28;
  private static final int TOP = 44;

  private Chart() {}

  static String svg(List<SpeedUp> speedUps) {
    double unit = LONGEST_BAR / speedUps.stream().mapToDouble(SpeedUp::ratio).reduce(1, Math::max);
    int bottom = TOP + ROW * speedUps.size();
    List<String> lines = new ArrayList<>();
    lines.add(
        format(
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d'"
                + " font-family='sans-serif' font-size='13'>",
            WIDTH, bottom + ROW));
    lines.add("<rect width='100%' height='100%' fill='white'/>");
    lines.add(
        "<text x='12' y='24' font-weight='bold'>"
            + "Pintail: times as fast as the Spark Thrift Server</text>");
    int y = TOP;
    for (SpeedUp speedUp : speedUps) {
      double length = speedUp.ratio() * unit;
      String label = speedUp.workload().replace("&", "&amp;").replace("<", "&lt;");
      lines.add(
          format("<text x='%d' y='%d' text-anchor='end'>%s</text>", LABELS - 8, y + 15, label));
      lines.add(
          format(
              "<rect x='%d' y='%d' width='%.1f' height='20' fill='#2a7f8e'/>", LABELS, y, length));
      lines.add(
          format(
              "<text x='%.1f' y='%d'>%.1f×</text>", LABELS + length + 6, y + 15, speedUp.ratio()));
      y += ROW;
    }
    double peer = LABELS + unit;
    lines.add(format("<path d='M%.1f %dV%d' stroke='#c33'/>", peer, TOP - 4, bottom));
    lines.add(format("<text x='%.1f' y='%d' fill='#c33'>the peer</text>", peer, bottom + 14));
    lines.add("</svg>\n");
    return String.join("\n", lines);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
