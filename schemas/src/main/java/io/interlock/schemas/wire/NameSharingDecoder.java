package io.interlock.schemas.wire;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.Decoder;
import org.apache.avro.util.Utf8;
import org.jspecify.annotations.Nullable;

/**
 * A decoder that returns the same {@code String} for a name that it has lately read. A routing
 * names a few hundred switches half a million times, and would otherwise be held mostly as copies
 * of them.
 */
final class NameSharingDecoder extends Decoder {
  private static final int MAX_NAME_BYTES = 64;

  /**
   * Shared by all threads without a lock: strings are immutable, and a lost write costs one copy.
   */
  private static final @Nullable String[] RECENT = new String[1 << 17];

  private final BinaryDecoder in;
  private final Utf8 scratch = new Utf8();

  NameSharingDecoder(BinaryDecoder in) {
    this.in = in;
  }

  @Override
  public String readString() throws IOException {
    byte[] bytes = in.readString(scratch).getBytes();
    int length = scratch.getByteLength();
    if (length > MAX_NAME_BYTES) {
      return scratch.toString();
    }
    int hash = 0;
    for (int at = 0; at < length; at++) {
      hash = 31 * hash + bytes[at];
    }
    int slot = (hash ^ hash >>> 16) & (RECENT.length - 1);
    String known = RECENT[slot];
    // A byte outside ASCII is negative and equals no character, so such a name is never shared.
    boolean same = known != null && known.length() == length;
    for (int at = 0; known != null && same && at < length; at++) {
      same = known.charAt(at) == bytes[at];
    }
    if (known == null || !same) {
      known = new String(bytes, 0, length, StandardCharsets.UTF_8);
      RECENT[slot] = known;
    }
    return known;
  }

  @Override
  public int remainingBytes() {
    return in.remainingBytes();
  }

  @Override
  public void readNull() throws IOException {
    in.readNull();
  }

  @Override
  public boolean readBoolean() throws IOException {
    return in.readBoolean();
  }

  @Override
  public int readInt() throws IOException {
    return in.readInt();
  }

  @Override
  public long readLong() throws IOException {
    return in.readLong();
  }

  @Override
  public float readFloat() throws IOException {
    return in.readFloat();
  }

  @Override
  public double readDouble() throws IOException {
    return in.readDouble();
  }

  @Override
  public Utf8 readString(Utf8 old) throws IOException {
    return in.readString(old);
  }

  @Override
  public void skipString() throws IOException {
    in.skipString();
  }

  @Override
  public ByteBuffer readBytes(ByteBuffer old) throws IOException {
    return in.readBytes(old);
  }

  @Override
  public void skipBytes() throws IOException {
    in.skipBytes();
  }

  @Override
  public void readFixed(byte[] bytes, int start, int length) throws IOException {
    in.readFixed(bytes, start, length);
  }

  @Override
  public void skipFixed(int length) throws IOException {
    in.skipFixed(length);
  }

  @Override
  public int readEnum() throws IOException {
    return in.readEnum();
  }

  @Override
  public long readArrayStart() throws IOException {
    return in.readArrayStart();
  }

  @Override
  public long arrayNext() throws IOException {
    return in.arrayNext();
  }

  @Override
  public long skipArray() throws IOException {
    return in.skipArray();
  }

  @Override
  public long readMapStart() throws IOException {
    return in.readMapStart();
  }

  @Override
  public long mapNext() throws IOException {
    return in.mapNext();
  }

  @Override
  public long skipMap() throws IOException {
    return in.skipMap();
  }

  @Override
  public int readIndex() throws IOException {
    return in.readIndex();
  }
}
