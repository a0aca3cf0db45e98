package dev.pintail.engine.spark.parquet;

import dev.pintail.engine.duckdb.Sql;
import dev.pintail.engine.spark.support.Declined;
import dev.pintail.engine.spark.support.Scala;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.AttributeSet;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Reads a Parquet table on DuckDB. Spark lists the files and reads the partition values from their
 * paths, so that both engines agree on which rows a table has.
 */
public final class ParquetScan {
  private static final Pattern UNPROVED_OPTION =
      Pattern.compile("(?i).*rebase.*|parquet\\.(crypto|filter|read).*");
  private static final Pattern GLOB_CHARACTER = Pattern.compile("[*?\\[]");

  /** DuckDB's hidden column that numbers the files of a scan. */
  private static final String FILE_INDEX = "file_index";

  private record DataFile(Path path, InternalRow partition) {}

  private final LogicalRelation table;
  private final HadoopFsRelation relation;
  private final Footers footers;
  private final @Nullable DecodedFiles decoded;
  private final boolean caseSensitive;
  private final BiFunction<@Nullable Object, DataType, Sql> literals;

  public ParquetScan(
      LogicalRelation table,
      Footers footers,
      @Nullable DecodedFiles decoded,
      boolean caseSensitive,
      BiFunction<@Nullable Object, DataType, Sql> literals) {
    if (!(table.relation() instanceof HadoopFsRelation files)) {
      throw new Declined("the source " + table.relation().getClass().getSimpleName());
    }
    if (files.fileFormat().getClass() != ParquetFileFormat.class) {
      throw new Declined("the file format " + files.fileFormat());
    }
    for (String option : Scala.javaMap(files.options()).keySet()) {
      if (UNPROVED_OPTION.matcher(option).matches()) {
        throw new Declined("the table option " + option);
      }
    }
    this.table = table;
    this.relation = files;
    this.footers = footers;
    this.decoded = decoded;
    this.caseSensitive = caseSensitive;
    this.literals = literals;
  }

  /**
   * A subquery with the given columns, or with one constant column if there are none.
   *
   * @param filters conditions that the caller applies; here they only rule out partitions
   */
  public Sql select(List<Attribute> columns, List<Expression> filters) {
    List<Sql> selects = new ArrayList<>();
    listFiles(filters).forEach((layout, files) -> selects.add(select(columns, layout, files)));
    if (selects.isEmpty()) {
      List<Sql> nulls =
          columns.stream().map(column -> literals.apply(null, column.dataType())).toList();
      return Sql.of("SELECT ? WHERE false", selectList(nulls));
    }
    return Sql.of("?", Sql.series(" UNION ALL ", selects));
  }

  private Map<FileLayout, List<DataFile>> listFiles(List<Expression> filters) {
    Map<FileLayout, List<DataFile>> files = new LinkedHashMap<>();
    for (PartitionDirectory directory :
        Scala.list(
            relation
                .location()
                .listFiles(Scala.seq(partitionFilters(filters)), Scala.seq(List.of())))) {
      for (FileStatusWithMetadata file : Scala.list(directory.files())) {
        URI uri = file.getPath().toUri();
        if (!"file".equals(uri.getScheme())) {
          throw new Declined("files on " + uri.getScheme() + ", which is not a local disk");
        }
        Path path = Path.of(uri.getPath());
        files
            .computeIfAbsent(footers.layoutOf(path, file.getLen()), unused -> new ArrayList<>())
            .add(new DataFile(path, directory.values()));
      }
    }
    return files;
  }

  private List<Expression> partitionFilters(List<Expression> filters) {
    List<Attribute> partitionColumns =
        Scala.list(table.output()).stream()
            .filter(column -> indexIn(relation.partitionSchema(), column) >= 0)
            .map(Attribute.class::cast)
            .toList();
    if (partitionColumns.isEmpty()) {
      return List.of();
    }
    AttributeSet partitioning = AttributeSet.apply(Scala.<Expression>seq(partitionColumns));
    return filters.stream()
        .filter(
            filter -> filter.references().nonEmpty() && filter.references().subsetOf(partitioning))
        .filter(filter -> filter.deterministic() && !SubqueryExpression.hasSubquery(filter))
        .filter(filter -> !filter.containsPattern(TreePattern.OUTER_REFERENCE()))
        .map(filter -> withDeclaredNames(filter, partitionColumns))
        .toList();
  }

  /** A reference is spelled as the query spelled it, but the catalog looks columns up by name. */
  private static Expression withDeclaredNames(Expression filter, List<Attribute> columns) {
    return filter.transform(
        Scala.rule(
            node ->
                node instanceof Attribute
                    ? columns.stream().filter(node::semanticEquals).findFirst().orElse(null)
                    : null));
  }

  private Sql select(List<Attribute> columns, FileLayout layout, List<DataFile> files) {
    List<Sql> values = columns.stream().map(column -> valueOf(column, layout, files)).toList();
    List<Sql> paths = files.stream().map(file -> Sql.text(withoutGlobs(file.path()))).toList();
    List<Sql.Name> names =
        IntStream.range(0, layout.schema().getFieldCount()).mapToObj(Sql.Name::new).toList();
    Sql scan =
        Sql.clause(
            "read_parquet([?], hive_partitioning = false, can_have_nan = true) AS f(?)",
            Sql.commas(paths),
            Sql.commas(names));
    // A copy does not know which file a row came from.
    boolean needsFile =
        columns.stream().anyMatch(column -> indexIn(relation.partitionSchema(), column) >= 0)
            && files.stream().anyMatch(file -> !file.partition().equals(files.get(0).partition()));
    Sql source =
        decoded == null || needsFile
            ? scan
            : decoded
                .inPlaceOf(scan, files.stream().map(DataFile::path).toList(), layout)
                .orElse(scan);
    return Sql.clause("SELECT ? FROM ?", selectList(values), source);
  }

  private static Sql selectList(List<Sql> values) {
    return values.isEmpty() ? Sql.TRUE : Sql.commas(values);
  }

  private Sql valueOf(Attribute column, FileLayout layout, List<DataFile> files) {
    int partitionIndex = indexIn(relation.partitionSchema(), column);
    if (partitionIndex >= 0) {
      return partitionValue(partitionIndex, column.dataType(), layout, files);
    }
    if (indexIn(relation.dataSchema(), column) < 0) {
      throw new Declined("the hidden column " + column.name());
    }
    int index = layout.indexOf(column.name(), caseSensitive);
    if (index >= 0) {
      return layout.read(index, new Sql.Name(index), column.dataType(), caseSensitive);
    }
    if (column.metadata().contains("EXISTS_DEFAULT")) {
      throw new Declined("a file lacks the column " + column.name() + ", which has a default");
    }
    return literals.apply(null, column.dataType());
  }

  private Sql partitionValue(int index, DataType type, FileLayout layout, List<DataFile> files) {
    List<Sql> values =
        files.stream()
            .map(DataFile::partition)
            .map(row -> literals.apply(row.isNullAt(index) ? null : row.get(index, type), type))
            .toList();
    if (new HashSet<>(values).size() == 1) {
      return values.get(0);
    }
    if (layout.indexOf(FILE_INDEX, false) >= 0) {
      throw new Declined("a partitioned table has a column named " + FILE_INDEX);
    }
    return Sql.clause(
        "list_extract([?], CAST(" + FILE_INDEX + " AS BIGINT) + 1)", Sql.commas(values));
  }

  private int indexIn(StructType schema, Attribute column) {
    for (int i = 0; i < schema.size(); i++) {
      String name = schema.fields()[i].name();
      if (caseSensitive ? name.equals(column.name()) : name.equalsIgnoreCase(column.name())) {
        return i;
      }
    }
    return -1;
  }

  /** DuckDB takes every path for a pattern; brackets make a special character plain. */
  private static String withoutGlobs(Path file) {
    String path = file.toString();
    if (path.indexOf('\\') >= 0) {
      throw new Declined("a path with a backslash, which DuckDB takes for a separator");
    }
    return GLOB_CHARACTER.matcher(path).replaceAll("[$0]");
  }
}
