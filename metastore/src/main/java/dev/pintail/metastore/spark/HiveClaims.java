package dev.pintail.metastore.spark;

import org.apache.spark.sql.catalyst.catalog.CreateDatabaseEvent;
import java.util.ArrayDeque;
import java.util.stream.Collectors;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.sql.catalyst.catalog.DatabaseEvent;
import java.util.Deque;
import org.apache.spark.sql.catalyst.catalog.DropDatabaseEvent;
import java.time.Duration;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalog;
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogEvent;
import java.util.HashMap;
import java.util.List;
import com.google.common.collect.Lists;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import scala.Option;
import org.apache.hadoop.fs.Path;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.catalog.RenameTableEvent;
import java.util.Set;
import org.apache.spark.sql.catalyst.catalog.TableEvent;

/**
 * Hive cannot be asked who has a folder, so this reads the folders of all its tables, though not of
 * their partitions. It reads them again as often as a tenth of the time allows.
 */
final class HiveClaims implements Claims {
  private static final Logger LOG = LoggerFactory.getLogger(HiveClaims.class);
  private static final int TABLES_PER_CALL = 300;
  private static final int PAUSE_PER_READ = 10;

  /** A larger metastore is read in several turns. */
  private static final Duration LONGEST_TURN = Duration.ofSeconds(5);

  private final ExternalCatalog hive;
  private final HiveCalls calls;
  private final Folders folders;
  private final Map<String, String> databaseKeys = new HashMap<>();
  private final Map<Name, String> tableKeys = new HashMap<>();
  private final Deque<String> unread = new ArrayDeque<>();
  private final Set<Name> changedTables = ConcurrentHashMap.newKeySet();
  private final Set<String> changedDatabases = ConcurrentHashMap.newKeySet();
  private long nextTurn = System.nanoTime();

  HiveClaims(ExternalCatalog hive, HiveCalls calls, Folders folders) {
    this.hive = hive;
    this.calls = calls;
    this.folders = folders;
  }

  @Override
  public void changed(Name table) {
    changedTables.add(table);
  }

  @Override
  public void changed(String database) {
    changedDatabases.add(Name.fold(database));
  }

  @Override
  public synchronized boolean databaseWithin(String key) {
    refresh(null);
    return databaseKeys.values().stream().anyMatch(database -> database.startsWith(key));
  }

  @Override
  public boolean tableWithin(String key, @Nullable Name except) {
    return anyTable(except, table -> table.startsWith(key));
  }

  @Override
  public boolean tableAt(String key, @Nullable Name except) {
    return anyTable(except, key::equals);
  }

  @Override
  public boolean severalPartitionsWithin(String key, Name table) {
    return Scala.list(hive.listPartitions(table.database(), table.name(), Option.empty())).stream()
            .filter(partition -> folders.key(new Path(partition.location())).startsWith(key))
            .count()
        > 1;
  }

  private synchronized boolean anyTable(@Nullable Name except, Predicate<String> test) {
    refresh(except);
    return tableKeys.entrySet().stream()
        .anyMatch(table -> test.test(table.getValue()) && !table.getKey().equals(except));
  }

  private void refresh(@Nullable Name asking) {
    long start = System.nanoTime();
    if (start - nextTurn >= 0) {
      if (unread.isEmpty()) {
        unread.addAll(Scala.list(hive.listDatabases()));
        Set.copyOf(databaseKeys.keySet()).stream()
            .filter(known -> !unread.contains(known))
            .forEach(this::forget);
      }
      while (!unread.isEmpty() && System.nanoTime() - start < LONGEST_TURN.toNanos()) {
        read(unread.remove());
      }
      long end = System.nanoTime();
      nextTurn = end + (end - start) * PAUSE_PER_READ;
    }
    if (asking != null && !databaseKeys.containsKey(asking.database())) {
      read(asking.database());
    }
    drain(changedDatabases).forEach(this::read);
    drain(changedTables).stream()
        .collect(Collectors.groupingBy(Name::database))
        .forEach(this::read);
  }

  private static <T> List<T> drain(Set<T> changed) {
    List<T> taken = List.copyOf(changed);
    taken.forEach(changed::remove);
    return taken;
  }

  private void forget(String database) {
    databaseKeys.remove(database);
    tableKeys.keySet().removeIf(table -> table.database().equals(database));
  }

  private void read(String database) {
    try {
      if (!hive.databaseExists(database)) {
        forget(database);
        return;
      }
      String key = folders.key(new Path(hive.getDatabase(database).locationUri()));
      Map<Name, String> tables = keysOf(database, Scala.list(hive.listTables(database)));
      forget(database);
      databaseKeys.put(database, key);
      tableKeys.putAll(tables);
    } catch (Exception e) {
      // The server's account may lack the right to see it.
      LOG.debug("Cannot read the folders of the database {}", database, e);
    }
  }

  private void read(String database, List<Name> tables) {
    if (hive.databaseExists(database)) {
      Map<Name, String> keys = keysOf(database, tables.stream().map(Name::name).toList());
      tables.forEach(tableKeys::remove);
      tableKeys.putAll(keys);
    }
  }

  private Map<Name, String> keysOf(String database, List<String> tables) {
    Map<Name, String> keys = new HashMap<>();
    for (List<String> batch : Lists.partition(tables, TABLES_PER_CALL)) {
      calls.foldersOf(database, batch).forEach((name, at) -> keys.put(name, folders.key(at)));
    }
    return keys;
  }
}
