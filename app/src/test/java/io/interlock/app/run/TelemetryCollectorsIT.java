package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every way in, against one running process. */
class TelemetryCollectorsIT {
  private static final String NETWORK = Topic.DEFAULT_NETWORK;
  private static final String LINKS =
      """
      from,to,capacity,from interface
      A,B,1G,et-1
      A,B,1G,et-2
      B,C,1G,et-1
      """;

  @TempDir static Path folder;
  private static ChildProcess run;
  private static KafkaCluster cluster;
  private KafkaTopicObserver observer;
  private Producer<String, byte[]> producer;

  @BeforeAll
  static void start() {
    run =
        ChildProcess.of(
            "run",
            "--data-dir=" + folder,
            "--stage=ingest,te",
            "--goflow2",
            "--gnmic",
            "--gobmp",
            "--demand-window=1s",
            "--demand-factor=1",
            "--alias=192.0.2.1=A");
    cluster = new KafkaCluster(run.awaitBroker(), Map.of());
  }

  @AfterAll
  static void stop() throws IOException {
    run.close();
  }

  @Test
  void givesBackMeasuredAbileneWithinTwoPercentAndAcceptsRealPmacctRecords() throws IOException {
    new AbileneFlowRecordCheck().checkThrough(cluster);
  }

  @Test
  void takesFilesJsonAndCollectorsMessagesAndReplaysThem() throws IOException {
    try (KafkaTopicObserver all =
            new KafkaTopicObserver(
                cluster, Topic.NETWORKS, Topic.UPDATE_JOURNAL, Topic.DEAD_LETTERS);
        Producer<String, byte[]> plain = cluster.producer()) {
      observer = all;
      producer = plain;
      feedsFiles();
      takesPlainJson();
      lowersABundleFromGnmic();
      learnsALinkFromGoBmp();
      plansForFlowRecords();
      setsABadRecordAsideWithItsOrigin();
    }
    run.awaitPrinted("warning: no measurements from A;");
    CommandResult replay = CommandResult.of("replay", "--data-dir", folder, "--verify", "--json");
    assertThat(replay.json().get("differences").asInt()).isZero();
  }

  private void feedsFiles() throws IOException {
    feed("--topology", save("links", LINKS));
    awaitView(network -> capacity(network, "A", "B") == 2000);
    feed("--demands", save("demands", "src;dst;Gbps\nB;C;0,25\n"));
    awaitPlan("B>C", 250);
  }

  private void takesPlainJson() throws IOException {
    send(Topic.LINK_STATE.topicName(), "{'from': 'C', 'to': 'B', 'up': false, 'directed': true}");
    awaitView(network -> capacity(network, "C", "B") == 0);
    feed(
        "--events",
        save("events", "# one flow\n{'flows': [{'src': 'A', 'dst': 'B', 'demand': 7}]}"));
    awaitPlan("A>B", 7);
  }

  private void lowersABundleFromGnmic() {
    send(
        "telemetry",
        "[{'tags': {'source': '192.0.2.1:57400', 'interface_name': 'et-2'},"
            + " 'values': {'/interfaces/interface/state/oper-status': 'DOWN'}}]");
    awaitView(network -> capacity(network, "A", "B") == 1000);
  }

  private void learnsALinkFromGoBmp() {
    send(
        "gobmp.parsed.ls_link",
        "{'action': 'add', 'igp_router_id': '1', 'remote_igp_router_id': '4', 'max_link_bw_kbps': 400000}");
    send(
        "gobmp.parsed.ls_node", "{'action': 'add', 'igp_router_id': '1', 'name': 'a.example.net'}");
    send("gobmp.parsed.ls_node", "{'action': 'add', 'igp_router_id': '4', 'name': 'D'}");
    awaitView(network -> capacity(network, "A", "D") == 400);
  }

  private void plansForFlowRecords() throws IOException {
    String record =
        "{'sampler_address': '192.0.2.1', 'src_addr': '10.0.1.5', 'dst_addr': '10.0.3.5',"
            + " 'bytes': 1500, 'sampling_rate': 1000}";
    feed("--topic=flow-messages", "--events", save("records", record));
    awaitPlan("A>C", 12);
  }

  private void setsABadRecordAsideWithItsOrigin() {
    send("flow-messages", "{'src_addr': '10.0.1.5', 'dst");
    DeadLetter letter = observer.await(NETWORK, DeadLetter.class, any -> true);

    assertThat(letter.getTopic() + " " + letter.getOffset()).isEqualTo("flow-messages 1");
    assertThat(letter.getReason()).startsWith("malformed JSON");
  }

  private void feed(Object... flags) {
    Object[] words = new Object[flags.length + 2];
    words[0] = "feed";
    words[1] = "--data-dir=" + folder;
    System.arraycopy(flags, 0, words, 2, flags.length);
    CommandResult feed = CommandResult.of(words);
    assertThat(feed.status()).as(feed.err()).isZero();
  }

  private Path save(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text.replace('\'', '"'));
  }

  private void send(String topic, String json) {
    byte[] value = json.replace('\'', '"').getBytes(StandardCharsets.UTF_8);
    var unused = producer.send(new ProducerRecord<>(topic, value));
  }

  private void awaitView(Predicate<Network> test) {
    observer.await(NETWORK, NetworkView.class, view -> test.test(new Network(view.getTopology())));
  }

  private void awaitPlan(String id, double mbps) {
    Predicate<FlowRoute> wanted =
        flow -> flow.getId().equals(id) && flow.getDemandMbps().orElseThrow() == mbps;
    observer.await(NETWORK, RoutingTarget.class, plan -> plan.getFlows().stream().anyMatch(wanted));
  }

  private static double capacity(Network network, String from, String to) {
    int link = network.linkNumber(from, to);
    return link == Network.NONE ? -1 : network.capacityMbps(link);
  }
}
