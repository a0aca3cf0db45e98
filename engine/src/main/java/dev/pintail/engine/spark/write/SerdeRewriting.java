package dev.pintail.engine.spark.write;

import dev.pintail.engine.spark.support.Scala;
import dev.pintail.metastore.spark.DataFile;
import dev.pintail.metastore.spark.TableDraft;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.HiveTableRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Statistics;
import org.apache.spark.sql.catalyst.types.DataTypeUtils;
import scala.Option;
import scala.math.BigInt;

/** Rewrites the files of a table in one of Hive's formats, which can only be read by the folder. */
final class SerdeRewriting implements Rewriting {

  private final CatalogTable table;
  private final CatalogStorageFormat storage;

  SerdeRewriting(CatalogTable table, CatalogStorageFormat storage) {
    this.table = table;
    this.storage = storage;
  }

  @Override
  public List<DataFile> choose(List<DataFile> files) {
    double average = files.stream().mapToLong(DataFile::bytes).average().orElse(0);
    return files.size() > 1 && average < SMALL_FILE_BYTES ? files : List.of();
  }

  @Override
  public Content read(Path folder, List<DataFile> files) {
    CatalogTable plain =
        TableDraft.ofFolder(storage, folder.toUri(), table.dataSchema(), table.properties());
    long bytes = files.stream().mapToLong(DataFile::bytes).sum();
    Statistics size =
        new Statistics(BigInt.apply(bytes), Option.empty(), Statistics.apply$default$3(), false);
    LogicalPlan rows =
        new HiveTableRelation(
            plain,
            DataTypeUtils.toAttributes(plain.schema()),
            Scala.seq(List.of()),
            Option.apply(size),
            Option.empty());
    return Content.ofHive(plain, rows, Content.namesOf(rows));
  }

  @Override
  public boolean readsOnlyChosen() {
    return false;
  }

  @Override
  public boolean isExact() {
    return false;
  }
}
