package dev.pintail.engine.spark;

import dev.pintail.engine.duckdb.DuckDb;
import dev.pintail.engine.spark.access.AccessControl;
import dev.pintail.engine.spark.schedule.HeapGuard;
import dev.pintail.engine.spark.tables.SharedTables;
import dev.pintail.engine.spark.translate.Translator;
import dev.pintail.engine.spark.write.Writes;
import dev.pintail.engine.spool.SpoolSpace;
import java.util.concurrent.atomic.AtomicLong;

/** What every statement uses, whichever session it belongs to. */
record EngineServices(
    SpoolSpace spools,
    SharedTables tables,
    Writes writes,
    AtomicLong redefinitions,
    JobGroups jobs,
    HeapGuard heap,
    AccessControl access,
    DuckDb duckDb,
    Translator translator) {}
