package io.interlock.ingest.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.PortEvent;
import io.interlock.records.SwitchEvent;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.wire.Codec;
import java.util.List;
import java.util.OptionalDouble;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class JsonEventParserTest {
  private static final long NOW_MS = 99;

  @Test
  void tellsEachKindOfEventByItsFields() {
    assertThat(read("{'from': 'A', 'to': 'B', 'up': false}"))
        .isEqualTo(new LinkEvent("A", "B", false, NOW_MS, false));
    assertThat(read("{'switch': 'A', 'state': 'UP', 'time': '1970-01-01T00:00:01Z'}"))
        .isEqualTo(new SwitchEvent("A", true, 1000L));
    assertThat(read("{'switch': 'A', 'port': 3, 'up': false, 'timeMs': 5}"))
        .isEqualTo(new PortEvent("A", "3", false, 5L));
    assertThat(read("{'switch': 'A', 'counters': [{'src': 'A', 'dst': 'B', 'offeredBytes': 7}]}"))
        .isEqualTo(
            new FlowCounters(
                "A", NOW_MS, List.of(new FlowCounter("A>B", "A", "B", null, 1.0, 7L, null))));
  }

  @Test
  void takesATopologyOrADemandsFileAsItIs() {
    assertThat(((Inventory) read(SampleInputFiles.JSON)).getCircuits()).hasSize(2);
    assertThat(SampleInputFiles.flows(List.of((TrafficMatrix) read(SampleInputFiles.DEMAND_JSON))))
        .isEqualTo(SampleInputFiles.FLOWS);
  }

  @Test
  void leavesAvroAlone() {
    byte[] avro = Codec.encode(new SwitchEvent("A", true, 0L));

    assertThat(JsonEventParser.toAvro(avro, NOW_MS, OptionalDouble.empty())).isSameAs(avro);
  }

  @Test
  void doesNotGuessAStateThatIsMissing() {
    assertThatThrownBy(() -> read("{'from': 'A', 'to': 'B'}"))
        .hasMessage("up: a value is required");
  }

  private static SpecificRecord read(String json) {
    return Codec.decode(
        JsonEventParser.toAvro(
            json.replace('\'', '"').getBytes(UTF_8), NOW_MS, OptionalDouble.empty()));
  }
}
