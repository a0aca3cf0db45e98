package dev.pintail.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.pintail.engine.Column;
import dev.pintail.engine.ColumnBatch;
import dev.pintail.engine.PintailException;
import dev.pintail.engine.Result;
import dev.pintail.engine.SqlType;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Prints one result as spark-sql does: tabs between values, and Hive's shape for a few commands.
 */
final class ResultPrinter {
  private static final int BATCH_ROWS = 1000;
  private static final List<String> DESCRIPTION = List.of("col_name", "data_type", "comment");
  private static final List<List<String>> LISTINGS =
      List.of(
          List.of("namespace", "tableName", "isTemporary"),
          List.of("namespace", "viewName", "isTemporary"));

  private final Result result;
  private final List<String> names;
  private final String keyword;
  private final String binaryStyle;

  ResultPrinter(Result result, String keyword, String binaryStyle) {
    this.result = result;
    this.names = result.columns().stream().map(Column::name).toList();
    this.keyword = keyword;
    this.binaryStyle = binaryStyle.strip().toUpperCase(Locale.ROOT);
  }

  void printHeader(PrintWriter out) {
    boolean noOutput =
        names.equals(List.of("Result"))
            && !keyword.equals("SELECT")
            && result.read(0, 1).rowCount() == 0;
    out.println(noOutput ? "Response code" : String.join("\t", names));
  }

  /** Returns the number of rows, or of those printed before the output was closed. */
  long printRows(PrintWriter out, BooleanSupplier cancelled) {
    long printed = 0;
    while (!out.checkError()) {
      if (cancelled.getAsBoolean()) {
        throw PintailException.cancelled();
      }
      ColumnBatch batch = result.read(printed, BATCH_ROWS);
      if (batch.rowCount() == 0) {
        break;
      }
      for (int row = 0; row < batch.rowCount(); row++) {
        out.println(line(batch, row));
      }
      printed += batch.rowCount();
    }
    return printed;
  }

  private String line(ColumnBatch batch, int row) {
    if (keyword.equals("SHOW") && LISTINGS.contains(names)) {
      return String.valueOf(batch.vectors().get(1).get(row));
    }
    boolean description = keyword.startsWith("DESC") && names.equals(DESCRIPTION);
    StringJoiner line = new StringJoiner("\t");
    for (int column = 0; column < names.size(); column++) {
      Object value = batch.vectors().get(column).get(row);
      line.add(
          description
              ? String.format("%-20s", value == null ? "" : value)
              : text(value, result.columns().get(column).type()));
    }
    return line.toString();
  }

  private String text(@Nullable Object value, SqlType type) {
    if (value instanceof byte[] bytes) {
      return binary(bytes);
    }
    if (value instanceof Double widened && type.kind() == SqlType.Kind.FLOAT) {
      return Float.toString(widened.floatValue());
    }
    return value == null ? "NULL" : value.toString();
  }

  private String binary(byte[] bytes) {
    return switch (binaryStyle) {
      case "BASIC" -> Arrays.toString(bytes);
      case "BASE64" -> Base64.getEncoder().withoutPadding().encodeToString(bytes);
      case "HEX" -> HexFormat.of().withUpperCase().formatHex(bytes);
      case "HEX_DISCRETE" ->
          "[" + HexFormat.ofDelimiter(" ").withUpperCase().formatHex(bytes) + "]";
      default -> new String(bytes, UTF_8);
    };
  }
}
