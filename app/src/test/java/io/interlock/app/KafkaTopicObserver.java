package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** Everything that some topics hold, for a test to wait for and to query. */
public final class KafkaTopicObserver implements AutoCloseable {
  private final KafkaCluster cluster;
  private final KafkaTopicFollower follower;
  private final List<ReceivedRecord> seen = new ArrayList<>();

  public KafkaTopicObserver(KafkaCluster cluster, Topic... topics) {
    this.cluster = cluster;
    follower = new KafkaTopicFollower(cluster, List.of(topics));
  }

  /** The network's records of one type that have been read so far. */
  public <T extends SpecificRecord> List<T> all(String network, Class<T> type) {
    return values(type, received -> received.network().equals(network));
  }

  /** The same, without the copies that a stage sent again for one that had just started. */
  public <T extends SpecificRecord> List<T> decided(String network, Class<T> type) {
    return values(
        type, received -> received.network().equals(network) && received.last().origin() != null);
  }

  private <T> List<T> values(Class<T> type, Predicate<ReceivedRecord> wanted) {
    return seen.stream()
        .filter(wanted)
        .map(ReceivedRecord::value)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  /** The network's first record that passes the test, however long ago it came. */
  public <T extends SpecificRecord> T await(String network, Class<T> type, Predicate<T> test) {
    awaitUntil(() -> all(network, type).stream().anyMatch(test));
    return all(network, type).stream().filter(test).findFirst().orElseThrow();
  }

  /** Reads on until the condition holds. */
  public void awaitUntil(BooleanSupplier condition) {
    Instant deadline = Instant.now().plus(ChildProcess.MAX_WAIT);
    while (!condition.getAsBoolean()) {
      assertThat(Instant.now()).as(() -> "the wait ends; last came " + last()).isBefore(deadline);
      poll();
    }
  }

  /** Reads all that is committed by now. */
  public void catchUp() {
    follower.extendHistory();
    while (!follower.hasReadHistory()) {
      poll();
    }
  }

  /** Lets go of what has been read, in a long run. */
  public void forget() {
    seen.clear();
  }

  public void poll() {
    seen.addAll(follower.poll(Duration.ofMillis(50)));
  }

  /** Asks the checker. The observer must follow the reports. */
  public Inspection inspect(String network) {
    long id = System.nanoTime();
    try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      publisher.publish(Topic.CHECKER_JOURNAL, network, new InspectionRequest(id)).join();
    }
    return await(network, Inspection.class, answer -> answer.getId() == id);
  }

  private List<String> last() {
    return seen.subList(Math.max(0, seen.size() - 5), seen.size()).stream()
        .map(ReceivedRecord::toString)
        .map(text -> text.substring(0, Math.min(text.length(), 600)))
        .toList();
  }

  @Override
  public void close() {
    follower.close();
  }
}
