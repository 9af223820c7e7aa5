package io.interlock.schemas.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CodecTest {
  private static final TrafficMatrix MATRIX =
      TrafficMatrix.newBuilder()
          .setTimeMs(5)
          .setFlows(
              List.of(
                  FlowDemand.newBuilder()
                      .setId("東京>Zürich")
                      .setSrc("東京")
                      .setDst("Zürich")
                      .setApps(List.of(new AppDemand(1.0, 2.5)))
                      .build()))
          .build();

  @Test
  void holdsARepeatedNameOnceAndTellsNamesWithOneHashApart() {
    List<FlowDemand> flows =
        List.of(
            new FlowDemand("Aa", "Buffalo", "Buffalo", List.of(), null),
            new FlowDemand("BB", "Buffalo", "Albany", List.of(), null));
    TrafficMatrix matrix = TrafficMatrix.newBuilder(MATRIX).setFlows(flows).build();

    List<FlowDemand> read = ((TrafficMatrix) Codec.decode(Codec.encode(matrix))).getFlows();

    assertThat(read).isEqualTo(flows);
    assertThat(read.get(0).getSrc()).isSameAs(read.get(1).getSrc());
  }

  @Test
  void speaksAvrosOwnSingleObjectEncoding() throws IOException {
    assertThat(Codec.encode(MATRIX)).isEqualTo(MATRIX.toByteBuffer().array());
    assertThat(Codec.decode(MATRIX.toByteBuffer().array())).isEqualTo(MATRIX);
  }

  @Test
  void namesWhatIsWrongWithAValue() {
    byte[] good = Codec.encode(MATRIX);
    byte[] newer = good.clone();
    newer[2]++;

    assertRefused(null, "no value");
    assertRefused(new byte[0], "no value");
    assertRefused("{\"timeMs\": 12345}".getBytes(StandardCharsets.UTF_8), "single-object");
    assertRefused(Arrays.copyOf(good, good.length - 3), "TrafficMatrix is truncated");
    assertRefused(Arrays.copyOf(good, good.length + 1), "stray bytes");
    assertRefused(newer, "newer version");
  }

  @Test
  void refusesALengthThatTheValueCannotHold() {
    // After the header: time 0, part 0, parts 1, and then a count of about two billion flows.
    byte[] value = Arrays.copyOf(Codec.encode(MATRIX), 18);
    System.arraycopy(new byte[] {0, 0, 2, -2, -1, -1, -1, 0x0E}, 0, value, 10, 8);

    assertRefused(value, "truncated or damaged");
  }

  @Test
  void readsOrRefusesEveryDamagedValue() {
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 3000; round++) {
      byte[] value = Codec.encode(MATRIX);
      int at = 10 + random.nextInt(value.length - 14);
      for (int index = at; index <= at + round % 5; index++) {
        value[index] = (byte) random.nextInt();
      }
      try {
        assertThat(Codec.decode(value)).isInstanceOf(TrafficMatrix.class);
      } catch (BadInputException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 2999);
  }

  @Test
  void everyRecordAndFieldIsDocumented() {
    RecordTypes.current()
        .forEach(
            (name, schema) -> {
              assertThat(schema.getDoc()).as(name).isNotBlank();
              schema
                  .getFields()
                  .forEach(
                      field -> assertThat(field.doc()).as(name + "." + field.name()).isNotBlank());
            });
  }

  private static void assertRefused(byte[] value, String cause) {
    assertThatThrownBy(() -> Codec.decode(value))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }
}
