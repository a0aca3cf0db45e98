package dev.pintail.it.sqltests;

/** A way to run the files. */
enum Pass {
  AS_THEY_ARE("as they are"),
  /** Each temporary view is copied to a Parquet table, so that its values are not constants. */
  STORED("when stored");

  final String title;

  Pass(String title) {
    this.title = title;
  }
}
