package dev.pintail.it.sqltests;

import java.util.Optional;

/**
 * All that is known of a statement once it has run.
 *
 * @param reply what the client got, which alone is judged
 * @param onSpark Spark's reply in the same session, if DuckDB's was not the record to the letter
 * @param route what {@code EXPLAIN ENGINE} says of a native query that reads a table
 */
record Evidence(Recorded recorded, Reply reply, Plan plan, Optional<Reply> onSpark, String route) {}
