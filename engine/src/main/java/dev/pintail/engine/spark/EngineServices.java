package dev.pintail.engine.spark;

import dev.pintail.engine.spool.SpoolSpace;

/** What every statement uses, whichever session it belongs to. */
record EngineServices(SpoolSpace spools, WriteClock writes) {}
