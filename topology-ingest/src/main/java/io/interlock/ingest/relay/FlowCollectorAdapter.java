package io.interlock.ingest.relay;

import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordDecoder;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Converts flow records into traffic samples, using the switch prefixes and aliases that the ingest
 * stage last published.
 */
final class FlowCollectorAdapter implements CollectorAdapter {
  /** Older flow records are skipped, since they no longer describe the present demand. */
  private static final Duration BACKLOG = Duration.ofMinutes(15);

  private static final int MAX_SUMS = 200_000;

  private final String network;
  private final KafkaTopicFollower sites;
  private final FlowRecordAggregator aggregator;
  private final Duration linger;
  private boolean hasSites;
  private boolean isReady;

  FlowCollectorAdapter(
      KafkaCluster cluster,
      String network,
      IngestSettings settings,
      FlowRecordAggregator.Options options) {
    this.network = network;
    aggregator =
        new FlowRecordAggregator(new Inventory(List.of(), List.of(), List.of()), settings, options);
    linger = Duration.ofMillis(Math.min(1000, settings.getGraceMs() / 4));
    sites = new KafkaTopicFollower(cluster, List.of(Topic.SITES));
  }

  @Override
  public Topic output() {
    return Topic.TRAFFIC_MATRIX;
  }

  @Override
  public Optional<Duration> backlog() {
    return Optional.of(BACKLOG);
  }

  @Override
  public Duration linger() {
    return linger;
  }

  @Override
  public boolean prepare() {
    for (KafkaRecordDecoder.ReceivedRecord received :
        sites.poll(Duration.ofMillis(isReady ? 0 : 100))) {
      if (received.network().equals(network) && received.value() instanceof Inventory inventory) {
        aggregator.updateSites(inventory);
        hasSites = true;
      }
    }
    isReady = isReady || (hasSites && sites.hasReadHistory());
    return isReady;
  }

  @Override
  public void accept(String topic, byte[] message, long sentMs) {
    aggregator.add(message, sentMs);
  }

  @Override
  public boolean isFull() {
    return aggregator.size() >= MAX_SUMS;
  }

  @Override
  public List<TrafficSample> drain() {
    return aggregator.drain().stream().toList();
  }

  @Override
  public void close() {
    sites.close();
  }
}
