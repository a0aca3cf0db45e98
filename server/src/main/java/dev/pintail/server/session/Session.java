package dev.pintail.server.session;

import dev.pintail.engine.EngineSession;
import dev.pintail.server.auth.Caller;
import java.time.Instant;
import org.apache.hive.service.rpc.thrift.TProtocolVersion;

/**
 * An open session.
 *
 * @param opener who opened it; only the same login may use it
 * @param user whom its statements run as
 * @param version the protocol version that was agreed
 */
public record Session(
    Handle handle,
    Caller opener,
    String user,
    TProtocolVersion version,
    EngineSession engine,
    Instant opened,
    LastUse lastUse) {

  public boolean speaks(TProtocolVersion wanted) {
    return version.getValue() >= wanted.getValue();
  }
}
