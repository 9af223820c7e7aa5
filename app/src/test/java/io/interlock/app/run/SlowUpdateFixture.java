package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.records.Operation;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A run of three intervals in a folder, slow enough to be stopped in the middle of an update. */
record SlowUpdateFixture(Path folder) {
  /** C is slow, so an update that brings traffic its way lasts seconds. */
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C", "insertMs": 1500}, {"id": "D"}],
       "links": [{"from": "A", "to": "B", "capacity": 100}, {"from": "B", "to": "D", "capacity": 100},
                 {"from": "A", "to": "C", "capacity": 100, "latencyMs": 2},
                 {"from": "C", "to": "D", "capacity": 100, "latencyMs": 2}]}
      """;

  private static final String DEMANDS =
      """
      time,src,dst,mbps
      2026-01-01T00:00:00Z,A,D,50
      2026-01-01T00:05:00Z,A,D,200
      2026-01-01T00:10:00Z,A,D,200
      2026-01-01T00:10:00Z,D,A,200
      """;

  static SlowUpdateFixture prepare(Path folder) throws IOException {
    Files.writeString(folder.resolve("net.json"), TOPOLOGY);
    Files.writeString(folder.resolve("traffic.csv"), DEMANDS);
    return new SlowUpdateFixture(folder);
  }

  Path data() {
    return folder.resolve("data");
  }

  /** Its records never expire, since a kept run is opened years later. */
  Object[] command() {
    return new Object[] {
      "run",
      "--topology=" + folder.resolve("net.json"),
      "--demands=" + folder.resolve("traffic.csv"),
      "--data-dir=" + data(),
      "--budget=none",
      "--retention=36500d",
      "--exit-when-done",
      "--json"
    };
  }

  static void assertFinished(JsonNode summary) {
    assertThat(summary.get("intervals").asInt()).isEqualTo(3);
    assertThat(summary.at("/updates/completed").asInt()).isEqualTo(3);
    assertThat(summary.get("violations")).hasSize(5).allMatch(count -> count.asInt() == 0);
    assertThat(summary.get("flows").findValues("rate"))
        .hasSize(4)
        .allMatch(rate -> rate.asDouble() == 100);
  }

  static void awaitLabelOnSlowSwitch(ChildProcess run, String egress) {
    try (KafkaTopicObserver commands =
        new KafkaTopicObserver(new KafkaCluster(run.awaitBroker(), Map.of()), Topic.COMMANDS)) {
      commands.await(
          Topic.DEFAULT_NETWORK,
          Operation.class,
          sent ->
              sent.getSwitchId().equals("C")
                  && sent.getPurpose().getPaths().stream()
                      .anyMatch(path -> path.getNodes().equals(List.of("C", egress))));
    }
  }
}
