package dev.pintail.engine.spark.access;

import dev.pintail.engine.spark.support.Scala;
import dev.pintail.engine.spark.write.WriteCommand;
import dev.pintail.engine.spark.write.Writes;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.analysis.ResolvedIdentifier;
import org.apache.spark.sql.catalyst.analysis.ResolvedNamespace;
import org.apache.spark.sql.catalyst.analysis.ResolvedTable;
import org.apache.spark.sql.catalyst.catalog.CatalogStorageFormat;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.SessionCatalog;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SetCatalogAndNamespace;
import org.apache.spark.sql.catalyst.trees.TreeNode;
import org.apache.spark.sql.connector.catalog.Identifier;
import org.apache.spark.sql.execution.command.AlterTableAddPartitionCommand;
import org.apache.spark.sql.execution.command.AnalyzeTablesCommand;
import org.apache.spark.sql.execution.command.CreateTableLikeCommand;
import org.apache.spark.sql.execution.command.LoadDataCommand;
import org.apache.spark.sql.execution.command.SetCommand;
import org.jspecify.annotations.Nullable;
import scala.Option;
import scala.Product;

/** Checks the tables, paths, classes and options that one analysed command names. */
final class CommandRules {
  private static final Pattern SPARKS_OWN =
      Pattern.compile("org\\.apache\\.spark\\.sql\\.(catalyst|execution|hive\\.execution)(\\..*)?");

  private final LogicalPlan command;
  private final Roots roots;
  private final SourceRules sources;
  private final SessionCatalog catalog;

  CommandRules(LogicalPlan command, Roots roots, SessionCatalog catalog) {
    this.command = command;
    this.roots = roots;
    this.sources = new SourceRules(roots);
    this.catalog = catalog;
  }

  void check() {
    if (command instanceof WriteCommand ours) {
      checkField("table", ours.table());
    } else if (!SPARKS_OWN.matcher(command.getClass().getPackageName()).matches()) {
      throw Denied.adminsOnly("run an extension's command (" + command.nodeName() + ")");
    } else if (command instanceof SetCommand set) {
      Scala.optional(set.kv())
          .filter(pair -> pair._2().isDefined())
          .ifPresent(pair -> SettingRules.checkSet(pair._1(), pair._2().get()));
    } else if (command instanceof LoadDataCommand load && load.isLocal()) {
      roots.checkLocalPath(load.path());
      checkField("table", load.table());
    } else {
      if (command instanceof AlterTableAddPartitionCommand add) {
        Scala.list(add.partitionSpecsAndLocs())
            .forEach(added -> checkField("location", added._2()));
      }
      if (command instanceof CreateTableLikeCommand like
          && like.fileFormat().locationUri().isEmpty()) {
        checkDefaultFolder(like.targetTable());
      } else if (command instanceof AnalyzeTablesCommand analyze
          && analyze.databaseName().isEmpty()) {
        checkDatabase(catalog.getCurrentDatabase());
      }
      checkFields((Product) command);
    }
  }

  /** Goes by the names and types of fields, so that it covers every command alike. */
  private void checkFields(Product owner) {
    for (int i = 0; i < owner.productArity(); i++) {
      checkField(owner.productElementName(i), owner.productElement(i));
    }
  }

  private void checkField(String name, @Nullable Object value) {
    if (value instanceof Option<?> option) {
      Scala.optional(option).ifPresent(present -> checkField(name, present));
    } else if (value instanceof String text) {
      checkText(name, text);
    } else if (value instanceof scala.collection.Map<?, ?> map) {
      // A write's options come from its table, or were checked with the relation that it names.
      if (name.matches("options|props|.*[pP]roperties")
          && !command.nodeName().startsWith("Insert")) {
        Map<String, String> options = new HashMap<>();
        Scala.javaMap(map)
            .forEach((key, item) -> options.put(key.toString(), String.valueOf(item)));
        sources.checkOptions(options);
      }
    } else if (value instanceof scala.collection.Seq<?> items) {
      Scala.list(items).forEach(item -> checkField(name, item));
    } else if (value instanceof Path path) {
      roots.checkLocation(path);
    } else if (value instanceof CatalogTable table) {
      if (command.nodeName().startsWith("Create")) {
        sources.checkNew(table);
        if (Writes.replaces(table)) {
          checkIfExists(table.identifier());
        }
        if (table.storage().locationUri().isEmpty()) {
          checkDefaultFolder(table.identifier());
        }
      } else {
        sources.checkExisting(table);
      }
    } else if (value instanceof CatalogStorageFormat storage) {
      sources.checkStorage(storage);
    } else if (value instanceof TableIdentifier table) {
      checkIfExists(table);
    } else if (value instanceof ResolvedNamespace namespace) {
      checkNamespace(namespace);
    } else if (value instanceof ResolvedTable resolved) {
      sources.checkExisting(resolved.table());
    } else if (value instanceof ResolvedIdentifier resolved) {
      checkIdentifier(resolved);
    } else if (value instanceof Product part
        && !(value instanceof TreeNode<?>)
        && part.productPrefix().matches(".*(Spec|Info|Classes)")) {
      checkFields(part);
    }
  }

  private void checkText(String field, String value) {
    switch (field) {
      case "path", "location" -> roots.checkPath(value);
      case "databaseName" -> checkDatabase(value);
      case "provider" -> SourceRules.checkProvider(value);
      case "serdeClassName", "serde", "input", "output" -> SourceRules.checkFormatClass(value);
      default -> {}
    }
  }

  private void checkIdentifier(ResolvedIdentifier resolved) {
    Identifier identifier = resolved.identifier();
    String catalogName = resolved.catalog().name();
    if (catalogName.equals("spark_catalog") && identifier.namespace().length == 1) {
      checkIfExists(
          new TableIdentifier(identifier.name(), Option.apply(identifier.namespace()[0])));
    } else if (!catalogName.equals("system")) {
      throw Denied.adminsOnly("create or drop tables in the catalog " + catalogName);
    }
  }

  private void checkNamespace(ResolvedNamespace resolved) {
    if (command instanceof SetCatalogAndNamespace) {
      return;
    } else if (!resolved.catalog().name().equals("spark_catalog")) {
      throw Denied.adminsOnly("change the namespaces of the catalog " + resolved.catalog().name());
    }
    Scala.list(resolved.namespace()).forEach(this::checkDatabase);
  }

  /** A command on a whole database can read or delete each of its tables. */
  private void checkDatabase(String name) {
    if (catalog.databaseExists(name) && !command.nodeName().startsWith("Create")) {

      Scala.list(catalog.listTables(name, "*", false)).forEach(this::checkIfExists);
    }
  }

  private void checkDefaultFolder(TableIdentifier table) {
    roots.checkLocation(new Path(catalog.defaultTablePath(table)));
  }

  private void checkIfExists(TableIdentifier table) {
    if (catalog.tableExists(table)) {
      sources.checkExisting(
          catalog.getTempViewOrPermanentTableMetadata(catalog.qualifyIdentifier(table)));
    }
  }
}
