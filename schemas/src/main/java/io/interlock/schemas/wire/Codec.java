package io.interlock.schemas.wire;

import io.interlock.records.NetworkView;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.BadInputException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Avro's single-object encoding: two marker bytes, the schema's fingerprint, and the body. The
 * fingerprint tells which record a message holds, so no schema registry is needed.
 */
public final class Codec {
  private static final short MARKER = 0x01C3;
  static final int HEADER_BYTES = Short.BYTES + Long.BYTES;

  /** Most records fit this buffer, and so reach their stream in one write. */
  private static final EncoderFactory ENCODERS = new EncoderFactory().configureBufferSize(256);

  private record Writer(long fingerprint, SpecificDatumWriter<SpecificRecord> body) {}

  /**
   * How many fields were released of the public records that have since gained lists. While those
   * lists are empty the record is written as it was released, so that older programs can read it.
   */
  private static final Map<String, Integer> RELEASED_FIELDS =
      Map.of(NetworkView.class.getName(), 2, RoutingTarget.class.getName(), 6);

  private static final Map<String, Long> RELEASED_FINGERPRINTS = new HashMap<>();
  private static final Map<String, Writer> WRITERS = new HashMap<>();
  private static final Map<Long, SpecificDatumReader<SpecificRecord>> READERS =
      new ConcurrentHashMap<>();

  static {
    RecordTrust.grant();
    SpecificData generatedCoders = new SpecificData();
    generatedCoders.setCustomCoders(true);
    for (Schema schema : RecordTypes.current().values()) {
      long fingerprint = SchemaNormalization.parsingFingerprint64(schema);
      WRITERS.put(
          schema.getFullName(),
          new Writer(fingerprint, new SpecificDatumWriter<>(schema, generatedCoders)));
      READERS.put(fingerprint, new SpecificDatumReader<>(schema));
      Integer released = RELEASED_FIELDS.get(schema.getFullName());
      if (released != null) {
        Schema older = firstFields(schema, released);
        long olderFingerprint = SchemaNormalization.parsingFingerprint64(older);
        RELEASED_FINGERPRINTS.put(schema.getFullName(), olderFingerprint);
        READERS.put(olderFingerprint, new SpecificDatumReader<>(older, schema));
      }
    }
  }

  private Codec() {}

  public static byte[] encode(SpecificRecord record) {
    String name = record.getSchema().getFullName();
    Writer writer = WRITERS.get(name);
    if (writer == null) {
      throw new IllegalArgumentException(record.getClass() + " is missing from RecordTypes");
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream(0);
    BinaryEncoder encoder = ENCODERS.binaryEncoder(out, null);
    try {
      encoder.writeFixed(header(writer.fingerprint()));
      writer.body().write(record, encoder);
      encoder.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    byte[] bytes = out.toByteArray();
    if (!fitsReleasedSchema(record)) {
      return bytes;
    }
    // Each of the newer lists is empty, and so is one byte at the end.
    int newerLists = record.getSchema().getFields().size() - RELEASED_FIELDS.getOrDefault(name, 0);
    return ByteBuffer.wrap(Arrays.copyOf(bytes, bytes.length - newerLists))
        .put(header(RELEASED_FINGERPRINTS.getOrDefault(name, 0L)))
        .array();
  }

  private static boolean fitsReleasedSchema(SpecificRecord record) {
    Integer released = RELEASED_FIELDS.get(record.getSchema().getFullName());
    return released != null
        && IntStream.range(released, record.getSchema().getFields().size())
            .allMatch(field -> List.of().equals(record.get(field)));
  }

  private static Schema firstFields(Schema schema, int count) {
    List<Schema.Field> fields =
        schema.getFields().stream()
            .limit(count)
            .map(field -> new Schema.Field(field, field.schema()))
            .toList();
    return Schema.createRecord(schema.getName(), null, schema.getNamespace(), false, fields);
  }

  private static byte[] header(long fingerprint) {
    return ByteBuffer.allocate(HEADER_BYTES)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putShort(MARKER)
        .putLong(fingerprint)
        .array();
  }

  /** Whether the bytes are a whole record of this type, told without decoding them. */
  public static boolean holds(byte @Nullable [] bytes, Schema type) {
    Writer writer = WRITERS.get(type.getFullName());
    if (writer == null || bytes == null || bytes.length < HEADER_BYTES) {
      return false;
    }
    long fingerprint = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(Short.BYTES);
    Schema released = ReleasedSchemas.bundled().get(fingerprint);
    return fingerprint == writer.fingerprint()
        || (released != null && released.getFullName().equals(type.getFullName()));
  }

  /**
   * Reads one record.
   *
   * @throws BadInputException if the bytes are not exactly one record of a known schema
   */
  public static SpecificRecord decode(byte @Nullable [] bytes) {
    if (bytes == null || bytes.length == 0) {
      throw new BadInputException("the record has no value");
    }
    ByteBuffer header = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    if (bytes.length < HEADER_BYTES || header.getShort() != MARKER) {
      throw new BadInputException("the value is not in Avro's single-object encoding");
    }
    long fingerprint = header.getLong();
    SpecificDatumReader<SpecificRecord> reader =
        READERS.computeIfAbsent(fingerprint, Codec::readerOfReleased);
    if (reader == null) {
      throw new BadInputException(
          "schema %016x is unknown; a newer version of Interlock may have written it"
              .formatted(fingerprint));
    }
    return readBody(reader, bytes);
  }

  private static @Nullable SpecificDatumReader<SpecificRecord> readerOfReleased(long fingerprint) {
    Schema written = ReleasedSchemas.bundled().get(fingerprint);
    return written == null ? null : readerOf(written);
  }

  /** Reads what an earlier release wrote as the current record of the same name. */
  static SpecificDatumReader<SpecificRecord> readerOf(Schema written) {
    return new SpecificDatumReader<>(written, RecordTypes.current().get(written.getFullName()));
  }

  private static SpecificRecord readBody(SpecificDatumReader<SpecificRecord> reader, byte[] bytes) {
    BinaryDecoder body =
        DecoderFactory.get().binaryDecoder(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES, null);
    String type = reader.getExpected().getName();
    SpecificRecord record;
    boolean consumed;
    try {
      record = reader.read(null, new NameSharingDecoder(body));
      consumed = body.isEnd();
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new BadInputException("the " + type + " is truncated or damaged", e);
    }
    if (!consumed) {
      throw new BadInputException("the " + type + " is followed by stray bytes");
    }
    return record;
  }
}
