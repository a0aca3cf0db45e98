package dev.pintail.metastore.spark;

import dev.pintail.metastore.store.Store;

/** What the parts of the catalog share. */
record Context(Store store, Folders folders) {}
