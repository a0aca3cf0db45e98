package dev.pintail.server.rpc;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.thrift.TApplicationException;
import org.apache.thrift.TException;
import org.apache.thrift.TSerializable;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.protocol.TMessage;
import org.apache.thrift.protocol.TMessageType;
import org.apache.thrift.transport.TIOStreamTransport;

/** An encoded reply, whose length is known before it is sent. */
public final class Reply {
  /** Arrays from this size are a column or a text, which nobody changes, and are not copied. */
  private static final int SHARED_BYTES = 4096;

  private final List<Part> parts = new ArrayList<>();
  private byte[] tail = new byte[256];
  private int tailSize;
  private long size;

  private Reply() {}

  /** A refusal of a request that was not read. Clients show it whatever call they made. */
  public static Reply refusal(String reason) {
    return of(
        new TMessage("", TMessageType.CALL, 0),
        new TApplicationException(TApplicationException.PROTOCOL_ERROR, reason));
  }

  static Reply of(TMessage call, TSerializable body) {
    Reply reply = new Reply();
    byte type = body instanceof TApplicationException ? TMessageType.EXCEPTION : TMessageType.REPLY;
    try {
      TBinaryProtocol out = new TBinaryProtocol(new TIOStreamTransport(reply.new Collector()));
      out.writeMessageBegin(new TMessage(call.name, type, call.seqid));
      body.write(out);
    } catch (TException e) {
      throw new IllegalStateException("A reply lacks a required field", e);
    }
    return reply;
  }

  public long size() {
    return size;
  }

  public void writeTo(OutputStream out) throws IOException {
    for (Part part : parts) {
      part.writeTo(out);
    }
    out.write(tail, 0, tailSize);
  }

  private interface Part {
    void writeTo(OutputStream out) throws IOException;
  }

  private final class Collector extends OutputStream {
    @Override
    public void write(int value) {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
      size += length;
      if (length >= SHARED_BYTES) {
        byte[] before = Arrays.copyOf(tail, tailSize);
        tailSize = 0;
        parts.add(out -> out.write(before));
        parts.add(out -> out.write(bytes, offset, length));
        return;
      }
      if (length > tail.length - tailSize) {
        tail = Arrays.copyOf(tail, 2 * (tailSize + length));
      }
      System.arraycopy(bytes, offset, tail, tailSize, length);
      tailSize += length;
    }
  }
}
