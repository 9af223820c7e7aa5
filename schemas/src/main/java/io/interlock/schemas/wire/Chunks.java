package io.interlock.schemas.wire;

import io.interlock.records.Chunk;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;

/** Cuts a record of any size into messages that fit Kafka's default limit. */
public final class Chunks {
  /** The largest record that travels whole. It leaves room under 1 MiB for keys and headers. */
  public static final int MAX_WHOLE_BYTES = 900_000;

  private Chunks() {}

  /** The record's encoding if that fits one message, or else encoded {@link Chunk}s of it. */
  public static List<byte[]> split(SpecificRecord record) {
    return splitEncoded(Codec.encode(record));
  }

  /** The same for a record that {@link Codec#encode} has encoded. */
  public static List<byte[]> splitEncoded(byte[] whole) {
    if (whole.length <= MAX_WHOLE_BYTES) {
      return List.of(whole);
    }
    long digest = digest(whole);
    int count = (whole.length - 1) / MAX_WHOLE_BYTES + 1;
    List<byte[]> messages = new ArrayList<>(count);
    for (int index = 0; index < count; index++) {
      int start = index * MAX_WHOLE_BYTES;
      int length = Math.min(MAX_WHOLE_BYTES, whole.length - start);
      messages.add(
          Codec.encode(new Chunk(digest, index, count, ByteBuffer.wrap(whole, start, length))));
    }
    return messages;
  }

  /**
   * Whether a message is the first chunk of a record of this type. A reader that has no use for the
   * record can drop that chunk, and a {@link Reassembler} then passes over the rest.
   */
  public static boolean begins(SpecificRecord message, Schema type) {
    if (!(message instanceof Chunk chunk) || chunk.getIndex() != 0) {
      return false;
    }
    byte[] head = new byte[Math.min(chunk.getData().remaining(), Codec.HEADER_BYTES)];
    chunk.getData().duplicate().get(head);
    return Codec.holds(head, type);
  }

  static long digest(byte[] whole) {
    try {
      return ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(whole)).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }
}
