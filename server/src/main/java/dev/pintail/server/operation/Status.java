package dev.pintail.server.operation;

import dev.pintail.engine.PintailException;
import dev.pintail.engine.Result;
import org.jspecify.annotations.Nullable;

/**
 * An operation at one moment. Once it is no longer pending it has a result or a failure.
 *
 * @param sinceMillis when it entered this state
 */
public record Status(
    State state, @Nullable Result result, @Nullable PintailException failure, long sinceMillis) {}
