package io.interlock.app.pipeline;

import io.interlock.app.cli.CommandOutput;
import io.interlock.ingest.IngestStage;
import io.interlock.ingest.files.JsonEventParser;
import io.interlock.ingest.relay.CollectorRelayThreads;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Inventory;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/**
 * Publishes one network's topology, demands and events at a given pace, and returns once the
 * brokers hold them all.
 */
public final class FileFeedPublisher implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration VIEW_WITHIN = Duration.ofSeconds(15);

  private final KafkaCluster cluster;
  private final String network;
  private final CommandOutput output;
  private final KafkaTopicFollower views;
  private final Producer<String, byte[]> producer;
  private final KafkaRecordPublisher publisher;
  private @Nullable Topology topology;

  public FileFeedPublisher(KafkaCluster cluster, String network, CommandOutput output) {
    this.cluster = cluster;
    this.network = network;
    this.output = output;
    try (Admin admin = cluster.admin()) {
      if (!KafkaFutures.await(admin.listTopics().names()).contains(Topic.NETWORKS.topicName())) {
        throw new BadInputException(
            "Interlock has never run on "
                + cluster.bootstrapServers()
                + "; start interlock run first");
      }
    }
    views = new KafkaTopicFollower(cluster, List.of(Topic.NETWORKS));
    producer = cluster.producer();
    publisher = new KafkaRecordPublisher(producer);
    while (!views.hasReadHistory()) {
      pollViews();
    }
  }

  /** The topology that the deployment has now. */
  public Topology topology() {
    if (topology == null) {
      throw new BadInputException("network " + network + " has no topology yet; give --topology");
    }
    return topology;
  }

  /**
   * Sends the topology and, if demands follow, waits until its switches are in the network's view.
   * Demands travel on another topic, and would be checked against the old topology if they arrived
   * first.
   */
  public void sendTopology(Inventory inventory, boolean demandsFollow) {
    await(publisher.publish(Topic.LINK_STATE, network, inventory));
    Instant deadline = Instant.now().plus(VIEW_WITHIN);
    while (demandsFollow && topology != null && lacksAny(topology, inventory.getSwitches())) {
      if (Instant.now().isAfter(deadline)) {
        throw new CommandFailedException(
            "the topology was sent but not taken up, so no demands were; is the ingest stage running?");
      }
      pollViews();
    }
  }

  public void sendIntervals(List<TrafficMatrix> series, Duration pace, boolean keepTimes) {
    long timeMs = 0;
    for (int index = 0; index < series.size(); index++) {
      pause(index == 0 ? Duration.ZERO : pace);
      TrafficMatrix matrix = series.get(index);
      timeMs = keepTimes ? matrix.getTimeMs() : Math.max(timeMs + 1, System.currentTimeMillis());
      await(
          publisher.publish(
              Topic.TRAFFIC_MATRIX, network, new TrafficMatrix(timeMs, 0, 1, matrix.getFlows())));
      output.progress(
          "interval %d/%d: %d flows".formatted(index + 1, series.size(), matrix.getFlows().size()));
    }
  }

  /** Sends events to the public topics, or else messages to the collector's topic that is named. */
  public void sendEvents(List<byte[]> events, @Nullable String collectorTopic, Duration pace) {
    if (collectorTopic != null) {
      CollectorRelayThreads.createMissing(cluster, List.of(collectorTopic));
    }
    List<Future<?>> sends = new ArrayList<>();
    for (byte[] event : events) {
      pause(sends.isEmpty() ? Duration.ZERO : pace);
      sends.add(
          collectorTopic == null
              ? publish(JsonEventParser.parse(event, System.currentTimeMillis()))
              : producer.send(new ProducerRecord<>(collectorTopic, network, event)));
    }
    sends.forEach(this::await);
  }

  private Future<?> publish(SpecificRecord event) {
    boolean isTraffic = IngestStage.TRAFFIC_TYPES.contains(event.getClass());
    return publisher.publish(isTraffic ? Topic.TRAFFIC_MATRIX : Topic.LINK_STATE, network, event);
  }

  private void await(Future<?> send) {
    try {
      KafkaFutures.await(send);
    } catch (KafkaException e) {
      throw new CommandFailedException("a record could not be sent: " + cluster.explain(e), e);
    }
  }

  private void pollViews() {
    for (ReceivedRecord received : views.poll(POLL)) {
      if (received.network().equals(network) && received.value() instanceof NetworkView view) {
        topology = view.getTopology();
      }
    }
  }

  private static boolean lacksAny(Topology topology, List<Switch> wanted) {
    Network known = new Network(topology);
    return wanted.stream().anyMatch(node -> known.switchNumber(node.getId()) == Network.NONE);
  }

  private static void pause(Duration time) {
    try {
      Thread.sleep(time.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CommandFailedException("interrupted before all was sent", e);
    }
  }

  @Override
  public void close() {
    publisher.close();
    views.close();
  }
}
