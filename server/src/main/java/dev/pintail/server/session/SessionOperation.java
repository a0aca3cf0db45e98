package dev.pintail.server.session;

import dev.pintail.server.operation.Operation;

/** An open operation, with its handle and the session that it belongs to. */
public record SessionOperation(
    Handle handle, Session session, Operation operation, LastUse lastUse) {}
