package io.interlock.schemas.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Drain;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Topology;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class ReleasedSchemasTest {
  private static final Path KEPT =
      Path.of("src/main/resources/io/interlock/schemas/wire", ReleasedSchemas.RESOURCE);

  private final Map<String, Schema> current = RecordTypes.current();

  @Test
  void everyCurrentSchemaIsKept() throws IOException {
    List<String> wanted =
        current.values().stream().map(SchemaNormalization::toParsingForm).toList();
    if (Boolean.getBoolean("interlock.keep")) {
      List<String> kept = Files.readAllLines(KEPT);
      Files.write(
          KEPT,
          wanted.stream().filter(form -> !kept.contains(form)).toList(),
          StandardOpenOption.APPEND);
    }

    assertThat(Files.readAllLines(KEPT))
        .withFailMessage("a record has changed: run this test with -Dinterlock.keep=true")
        .containsAll(wanted);
  }

  @Test
  void todaysRecordsReadEverySchemaThatWasReleased() {
    assertThat(ReleasedSchemas.bundled().values())
        .isNotEmpty()
        .allSatisfy(
            released -> {
              assertThat(current).containsKey(released.getFullName());
              Schema reader = current.get(released.getFullName());
              assertThat(
                      SchemaCompatibility.checkReaderWriterCompatibility(reader, released)
                          .getResult()
                          .getIncompatibilities())
                  .as(released.getFullName())
                  .isEmpty();
            });
  }

  @Test
  void aPublicRecordThatUsesNoNewFieldIsWrittenAsVersionOneWroteIt() {
    NetworkView plain = new NetworkView(1L, new Topology(List.of(), List.of()), List.of());
    NetworkView drained =
        NetworkView.newBuilder(plain).setDrains(List.of(new Drain("A", null, true, false))).build();
    RoutingTarget target =
        new RoutingTarget(1L, 1L, 0L, 1L, "test", List.of(), List.of(), List.of());

    assertThat(writtenFields(plain)).containsExactly("version", "topology");
    assertThat(writtenFields(target)).endsWith("cause", "flows");
    assertThat(writtenFields(drained)).contains("drains");
    assertThat(List.of(plain, drained, target))
        .allSatisfy(record -> assertThat(Codec.decode(Codec.encode(record))).isEqualTo(record));
  }

  private static List<String> writtenFields(SpecificRecord record) {
    long fingerprint =
        ByteBuffer.wrap(Codec.encode(record)).order(ByteOrder.LITTLE_ENDIAN).getLong(2);
    return ReleasedSchemas.bundled().get(fingerprint).getFields().stream()
        .map(Schema.Field::name)
        .toList();
  }

  @Test
  void aRecordOfAnOlderSchemaIsReadWithTheDefaultsOfNewerFields() throws IOException {
    Schema older =
        SchemaBuilder.record(LinkEvent.class.getName())
            .fields()
            .requiredString("from")
            .requiredString("to")
            .requiredBoolean("up")
            .requiredLong("timeMs")
            .endRecord();
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    new GenericDatumWriter<>(older)
        .write(
            new GenericRecordBuilder(older)
                .set("from", "A")
                .set("to", "B")
                .set("up", true)
                .set("timeMs", 7L)
                .build(),
            EncoderFactory.get().directBinaryEncoder(body, null));

    Object read =
        Codec.readerOf(older)
            .read(null, DecoderFactory.get().binaryDecoder(body.toByteArray(), null));

    assertThat(read)
        .isEqualTo(LinkEvent.newBuilder().setFrom("A").setTo("B").setUp(true).setTimeMs(7).build());
  }
}
