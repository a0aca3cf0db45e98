package dev.pintail.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The values of {@link EdgeTables} in bands that become row groups. In one band a column may hold
 * only NULL, one value, a few or all, so that statistics let a reader skip many.
 */
final class BandedRows {
  /** Old versions of parquet-mr end a row group no sooner. */
  static final int BAND_ROWS = 100;

  private static final int BANDS = 6;

  private BandedRows() {}

  /** The ids below 40, to which {@link RandomQueries} keep, are spread over all bands. */
  static String query(List<EdgeTables.Type> types, boolean extreme, Random random) {
    List<String> columns = new ArrayList<>();
    columns.add("int(id %% %d * %d + id DIV %1$d) AS id".formatted(BAND_ROWS, BANDS));
    columns.add("id AS serial");
    // Longer than the prefixes that readers compare, and than the bounds that writers keep.
    columns.add(
        "concat(repeat('Zürich ', int(id DIV 150 * 13)), elt(int(id % 3) + 1, 'a', 'é', '🦆'), id)"
            + " AS label");
    columns.add("unhex(md5(string(id % 250))) AS digest");
    for (EdgeTables.Type type : types) {
      for (int copy = 1; copy <= 2; copy++) {
        List<Integer> positions = new ArrayList<>();
        for (int band = 0; band < BANDS; band++) {
          positions.addAll(band(EdgeTables.valuesOf(type, extreme).size(), random));
        }
        columns.add(EdgeTables.column(type, extreme, positions) + " AS " + type.name() + copy);
      }
    }
    return "SELECT %s FROM range(0, %d, 1, 1)"
        .formatted(String.join(", ", columns), BANDS * BAND_ROWS);
  }

  /** The position that equals the number of values stands for NULL. */
  private static List<Integer> band(int values, Random random) {
    int distinct = List.of(0, 1, 1, 2, 3, 3 * values).get(random.nextInt(6));
    List<Integer> choices = new ArrayList<>(random.ints(distinct, 0, values).boxed().toList());
    if (choices.isEmpty() || random.nextBoolean()) {
      choices.add(values);
    }
    return random.ints(BAND_ROWS, 0, choices.size()).mapToObj(choices::get).toList();
  }
}
