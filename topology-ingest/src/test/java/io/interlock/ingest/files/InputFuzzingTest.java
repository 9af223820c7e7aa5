package io.interlock.ingest.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.ingest.IngestStage;
import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.ingest.collectors.GnmicEventParser;
import io.interlock.ingest.collectors.GoBmpParser;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Randomly damaged input gives a result or a one-line error. For more rounds: {@code
 * -Dmutations=N}.
 */
@Timeout(value = 240, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class InputFuzzingTest {
  private static final int ROUNDS = Integer.getInteger("mutations", 300);
  private static final List<String> HOSTILE_TOKENS =
      List.of(
          ("\" , ; : . - [ ] { } ( ) < > & # = \\ / 0 -1 1e999 1e-999 NaN null true [] {} \"\" \n \t \0"
                  + " \u00FF 99999999999999999999 9223372036854775807 &#0; &#99999999; \\ud800 <!--")
              .split(" ", -1));
  private static final long NOW_MS = 1_700_000_000_000L;

  private SampleInputFiles samples;
  private Topology topology;
  private final Decider decider = IngestStage.STAGE.start();
  private long entries;

  @BeforeEach
  void open(@TempDir Path folder) {
    samples = new SampleInputFiles(folder);
    topology = samples.topology(SampleInputFiles.JSON);
    decide(topology);
  }

  @Test
  void survivesDamagedTopologies() {
    for (String text : SampleInputFiles.TOPOLOGIES) {
      mutate(
          text,
          bytes -> {
            Topology read = samples.files().topology(samples.save(bytes), OptionalDouble.of(1));
            assertThat(new Network(read).switchCount()).isPositive();
          });
    }
  }

  @Test
  void survivesDamagedDemandsAndRoutings() {
    for (String text : SampleInputFiles.DEMANDS) {
      mutate(text, bytes -> samples.files().demands(samples.save(bytes), topology));
    }
    mutate(
        SampleInputFiles.ROUTING, bytes -> samples.files().routing(samples.save(bytes), topology));
  }

  @Test
  void survivesDamagedEvents() {
    String counters =
        """
        {"switch": "Bern", "timeMs": 1700000000000,
         "counters": [{"src": "Bern", "dst": "Genève", "offeredBytes": 7000, "ageMs": 5}]}""";
    String link =
        "{\"from\": \"Bern\", \"to\": \"Genève\", \"up\": false, \"time\": \"2024-03-01 12:00\"}";
    for (String text :
        List.of(link, counters, SampleInputFiles.DEMAND_JSON, SampleInputFiles.JSON)) {
      mutate(text, bytes -> decide(JsonEventParser.parse(bytes, NOW_MS)));
    }
  }

  @Test
  void survivesDamagedCollectorMessages() {
    FlowRecordAggregator sums =
        new FlowRecordAggregator(
            new Inventory(topology.getSwitches(), List.of(), List.of()),
            IngestSettings.newBuilder().build(),
            new FlowRecordAggregator.Options(1, true));
    Consumer<byte[]> flows =
        bytes -> {
          sums.add(bytes, NOW_MS);
          sums.drain().ifPresent(this::decide);
        };
    mutate(
        """
        {"src_addr": "10.0.1.1", "dst_addr": "10.0.2.1", "sampler_address": "::1", "bytes": 9,
         "sampling_rate": 10, "time_flow_start_ns": 1699999990000000000, "ip_tos": 4,
         "time_flow_end_ns": 1700000000000000000, "time_received_ns": 1700000000000000000}""",
        flows);
    mutate(
        """
        {"ip_src": "10.0.1.1", "ip_dst": "10.0.3.1", "bytes": 9, "tos": 184,
         "timestamp_start": "1699999990.000000", "timestamp_end": "2023-11-14 22:13:20.5"}""",
        flows);
    mutate(
        """
        [{"timestamp": 1700000000000000000, "tags": {"source": "bern:57400", "interface_name": "1"},
          "values": {"/a:interface/oper-state": "down"}, "deletes": ["/interface[name=3]"]}]""",
        bytes -> GnmicEventParser.parse(bytes, NOW_MS).forEach(this::decide));
    mutate(
        "{\"action\": \"add\", \"igp_router_id\": \"0001\", \"name\": \"Basel\"}",
        bytes -> GoBmpParser.parseNodes(bytes, NOW_MS).forEach(this::decide));
    mutate(
        """
        {"action": "add", "igp_router_id": "0001", "remote_igp_router_id": "Bern",
         "max_link_bw_kbps": 1000000, "igp_metric": 10, "unidir_link_delay": 300}""",
        bytes -> GoBmpParser.parseLinks(bytes, NOW_MS).forEach(this::decide));
  }

  private void decide(SpecificRecord event) {
    entries++;
    var unused = decider.decide(new JournalEntry(entries, NOW_MS + 500 * entries, event));
  }

  private static void mutate(String text, Consumer<byte[]> reader) {
    int refused = 0;
    for (int seed = 0; seed < ROUNDS; seed++) {
      String damaged =
          damage(new String(text.getBytes(UTF_8), ISO_8859_1), new Random(seed * 7919L));
      try {
        reader.accept(damaged.getBytes(ISO_8859_1));
      } catch (BadInputException e) {
        refused++;
        assertThat(e.reason())
            .as("seed %s", seed)
            .hasLineCount(1)
            .doesNotContain("Exception", "java.");
      } catch (RuntimeException e) {
        throw new AssertionError("seed " + seed + ": " + damaged, e);
      }
    }
    assertThat(refused).as("refusals of %s", text).isBetween(1, ROUNDS - 1);
  }

  private static String damage(String text, Random random) {
    StringBuilder damaged = new StringBuilder(text);
    for (int edits = 1 + random.nextInt(2); edits > 0 && !damaged.isEmpty(); edits--) {
      int start = random.nextInt(damaged.length());
      int end = Math.min(damaged.length(), start + random.nextInt(random.nextBoolean() ? 3 : 40));
      switch (random.nextInt(8)) {
        case 0 -> damaged.setLength(start);
        case 1, 2 -> damaged.delete(start, end);
        case 3 ->
            damaged.insert(start, damaged.substring(start, end).repeat(1 + random.nextInt(300)));
        case 4 -> damaged.setCharAt(start, (char) random.nextInt(256));
        default ->
            damaged.replace(start, end, HOSTILE_TOKENS.get(random.nextInt(HOSTILE_TOKENS.size())));
      }
    }
    return damaged.toString();
  }
}
