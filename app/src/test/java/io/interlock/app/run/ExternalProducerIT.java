package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteBufferSerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A broker, a controller and a plain producer, each in its own process. Each test has a network.
 */
class ExternalProducerIT {
  private static final String LINK_STATE = "interlock.link-state";
  private static final String TRAFFIC = "interlock.traffic-matrix";

  private static ChildProcess broker;
  private static ChildProcess controller;
  private static String servers;
  private static KafkaProducer<String, ByteBuffer> producer;
  private static KafkaTopicObserver observer;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    broker = ChildProcess.of("broker", "--data-dir", folder.resolve("kafka"), "--broker-port", 0);
    servers = broker.awaitBroker();
    assertThat(CommandResult.of("tail", "reports", "--bootstrap-servers", servers).err())
        .contains("no topic interlock.reports");
    // A producer's own topic may be wider than the deployment.
    try (Admin admin = new KafkaCluster(servers, Map.of()).admin()) {
      admin.createTopics(List.of(new NewTopic(LINK_STATE, 5, (short) 1))).all().get();
    }
    controller =
        ChildProcess.of(
            "run",
            "--bootstrap-servers",
            servers,
            "--partitions",
            2,
            "--data-dir",
            folder.resolve("run"));
    controller.awaitPrinted("Waiting for events");
    producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", servers),
            new StringSerializer(),
            new ByteBufferSerializer());
    observer =
        new KafkaTopicObserver(
            new KafkaCluster(servers, Map.of()), Topic.REPORTS, Topic.DEAD_LETTERS);
  }

  @AfterAll
  static void stop() throws IOException {
    try (ChildProcess unusedBroker = broker;
        ChildProcess unusedController = controller) {
      producer.close();
      observer.close();
      CommandResult.assertReplays("--bootstrap-servers", servers);
    }
  }

  @Test
  void trafficIsRoutedAndLeavesALinkAsSoonAsItFails() throws Exception {
    send(LINK_STATE, "square", FourSwitchNetwork.TOPOLOGY.toByteBuffer());
    send(TRAFFIC, "square", FourSwitchNetwork.traffic(1000, 60).toByteBuffer());
    awaitCompleted("square", 1, 1);
    assertThat(onlyFlow("square").getPaths())
        .containsExactly(new PathRate(List.of("A", "B", "D"), 60.0));

    send(LINK_STATE, "square", FourSwitchNetwork.cut("B", "D").toByteBuffer());

    awaitCompleted("square", 1, 2);
    assertThat(onlyFlow("square").getPaths())
        .containsExactly(new PathRate(List.of("A", "C", "D"), 60.0));
  }

  @Test
  void badRecordsBetweenGoodOnesAreSetAsideWithTheirOffsets() throws Exception {
    byte[] good = FourSwitchNetwork.traffic(1000, 60).toByteBuffer().array();
    byte[] unknownVersion = good.clone();
    unknownVersion[2]++;
    send(LINK_STATE, "noisy", FourSwitchNetwork.TOPOLOGY.toByteBuffer());
    send(TRAFFIC, "noisy", ByteBuffer.wrap(good));
    awaitCompleted("noisy", 1, 1);

    for (String topic : List.of(TRAFFIC, Topic.UPDATE_JOURNAL.topicName())) {
      List<Long> offsets = new ArrayList<>();
      for (byte[] bad : Arrays.asList(new byte[0], null, Arrays.copyOf(good, 20), unknownVersion)) {
        offsets.add(send(topic, "noisy", bad == null ? null : ByteBuffer.wrap(bad)));
      }
      for (long offset : offsets) {
        DeadLetter letter =
            observer.await(
                "noisy",
                DeadLetter.class,
                set -> set.getTopic().equals(topic) && set.getOffset() == offset);
        assertThat(letter.getReason()).isNotBlank();
      }
    }
    send(TRAFFIC, "noisy", FourSwitchNetwork.traffic(2000, 200).toByteBuffer());

    awaitCompleted("noisy", 2, 1);
    assertThat(onlyFlow("noisy").getPaths()).hasSize(2);
    assertThat(observer.all("noisy", DeadLetter.class)).hasSize(8);
  }

  @Test
  void aFlowWithNoPathIsReportedAndTheOthersAreRouted() throws Exception {
    var island =
        new Topology(
            FourSwitchNetwork.TOPOLOGY.getSwitches(), List.of(FourSwitchNetwork.link("A", "B", 1)));
    var flows = List.of(FourSwitchNetwork.flow("A", "B", 10), FourSwitchNetwork.flow("A", "D", 10));
    send(LINK_STATE, "island", island.toByteBuffer());
    send(TRAFFIC, "island", new TrafficMatrix(1000L, 0, 1, flows).toByteBuffer());

    assertThat(awaitCompleted("island", 1, 1).getUnrouted()).containsExactly("A>D");
    assertThat(observer.inspect("island").getFlows())
        .filteredOn(flow -> !flow.getPaths().isEmpty())
        .map(FlowRoute::getId)
        .containsExactly("A>B");
    controller.awaitPrinted("island: +no path for A>D");
  }

  @Test
  void replayGivesTheSameBytesInSeparateJvmsWhateverThePollSize() throws Exception {
    send(LINK_STATE, "again", FourSwitchNetwork.TOPOLOGY.toByteBuffer());
    for (int interval = 1; interval <= 3; interval++) {
      send(
          TRAFFIC,
          "again",
          FourSwitchNetwork.traffic(1000L * interval, 70 * interval).toByteBuffer());
      awaitCompleted("again", interval, 1);
    }
    String until = Instant.now().toString();

    try (ChildProcess single = list("again", until, 1);
        ChildProcess batched = list("again", until, 1000)) {
      CommandResult first = single.finish();
      assertThat(first.json().findValuesAsText("type")).contains("Operation", "RoutingTarget");
      assertThat(batched.finish().out()).isEqualTo(first.out());
    }
  }

  @Test
  void tailPrintsATopicAsJsonLines() throws Exception {
    send(LINK_STATE, "tailed", FourSwitchNetwork.TOPOLOGY.toByteBuffer());
    send(TRAFFIC, "tailed", FourSwitchNetwork.traffic(1000, 60).toByteBuffer());
    awaitCompleted("tailed", 1, 1);

    JsonNode line =
        CommandResult.of(
                "tail",
                "reports",
                "--bootstrap-servers",
                servers,
                "--network",
                "tailed",
                "--update",
                1)
            .json();

    assertThat(line.get("type").asText()).isEqualTo("UpdateReport");
    assertThat(line.at("/value/outcome").asText()).isEqualTo("COMPLETED");
    assertThat(line.get("origin").asText()).startsWith("update:");
  }

  @Test
  void aTopicWithTheWrongNumberOfPartitionsIsNamed() {
    assertThat(CommandResult.of("topics", "--bootstrap-servers", servers, "--check").status())
        .isZero();

    CommandResult wrong =
        CommandResult.of("topics", "--bootstrap-servers", servers, "--partitions", 3);

    assertThat(wrong.status()).isEqualTo(2);
    assertThat(wrong.err()).contains("topic interlock.ingest-journal has 2 partitions");
  }

  private static ChildProcess list(String network, String until, int pollSize) {
    return ChildProcess.of(
        "replay",
        "--bootstrap-servers",
        servers,
        "--network",
        network,
        "--to-time",
        until,
        "--list",
        "--json",
        "--kafka",
        "max.poll.records=" + pollSize);
  }

  private static long send(String topic, String network, ByteBuffer value) throws Exception {
    return producer.send(new ProducerRecord<>(topic, network, value)).get().offset();
  }

  private static UpdateReport awaitCompleted(String network, long interval, long view) {
    UpdateReport report =
        observer.await(
            network,
            UpdateReport.class,
            ended -> ended.getInterval() == interval && ended.getView() == view);
    assertThat(report.getOutcome()).isEqualTo(Outcome.COMPLETED);
    return report;
  }

  private static FlowRoute onlyFlow(String network) {
    Inspection inspection = observer.inspect(network);
    assertThat(inspection.getViolations()).isEqualTo(FourSwitchNetwork.NO_VIOLATIONS);
    assertThat(inspection.getFlows()).hasSize(1);
    return inspection.getFlows().get(0);
  }
}
