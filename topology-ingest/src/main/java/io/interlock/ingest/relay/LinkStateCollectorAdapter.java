package io.interlock.ingest.relay;

import io.interlock.ingest.collectors.GnmicEventParser;
import io.interlock.ingest.collectors.GoBmpParser;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Converts gnmic's and GoBMP's messages into link-state events without delay. Both collectors
 * report changes, so their topics are read from the start.
 */
final class LinkStateCollectorAdapter implements CollectorAdapter {
  private final CollectorTopics topics;
  private final List<SpecificRecord> events = new ArrayList<>();

  LinkStateCollectorAdapter(CollectorTopics topics) {
    this.topics = topics;
  }

  @Override
  public Topic output() {
    return Topic.LINK_STATE;
  }

  @Override
  public Optional<Duration> backlog() {
    return Optional.empty();
  }

  @Override
  public Duration linger() {
    return Duration.ZERO;
  }

  @Override
  public void accept(String topic, byte[] message, long sentMs) {
    if (topics.gnmic().contains(topic)) {
      events.addAll(GnmicEventParser.parse(message, sentMs));
    } else if (topics.gobmpNodes().contains(topic)) {
      events.addAll(GoBmpParser.parseNodes(message, sentMs));
    } else {
      events.addAll(GoBmpParser.parseLinks(message, sentMs));
    }
  }

  @Override
  public List<SpecificRecord> drain() {
    List<SpecificRecord> drained = List.copyOf(events);
    events.clear();
    return drained;
  }
}
