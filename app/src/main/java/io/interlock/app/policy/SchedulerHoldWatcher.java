package io.interlock.app.policy;

import io.interlock.app.pipeline.PipelineStages;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.Clearance;
import io.interlock.records.Mode;
import io.interlock.records.Steering;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells what holds an owner's update back, from the changelog of the scheduler's store. Of that it
 * decodes only the operator's controls and each owner's progress.
 */
final class SchedulerHoldWatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SchedulerHoldWatcher.class);
  private static final Duration POLL = Duration.ofMillis(20);
  private static final int MAX_UPDATES_NAMED = 5;

  private final Consumer<String, byte[]> consumer;
  private final String keyPrefix;
  private final Map<String, OwnerProgress> owners = new HashMap<>();
  private Steering steering = new Steering(Mode.AUTOMATIC, false, List.of(), List.of());
  private Optional<String> hold = Optional.empty();
  private boolean unreadable;

  SchedulerHoldWatcher(KafkaCluster cluster, String network) {
    consumer = cluster.consumer(Map.of());
    keyPrefix = network + "/";
  }

  /** Reads on for a moment. Until it has caught up, it gives the answer from before. */
  Optional<String> holdOf(Collection<String> names) {
    try {
      if (!unreadable && catchUp()) {
        hold = inWords(steering, names.stream().map(owners::get).filter(Objects::nonNull).toList());
      }
    } catch (KafkaException | BadInputException e) {
      // A client may be allowed to apply policies, but not to read the scheduler's store.
      LOG.warn("Cannot tell what the scheduler waits for: {}", e.getMessage());
      unreadable = true;
      hold = Optional.empty();
    }
    return hold;
  }

  /** What holds these owners' updates, if it is not the switches. */
  static Optional<String> inWords(Steering steering, List<OwnerProgress> owners) {
    List<OwnerProgress> open = owners.stream().filter(owner -> owner.getUpdate() != 0).toList();
    List<OwnerProgress> unapproved =
        open.stream()
            .filter(owner -> steering.getMode() == Mode.APPROVAL)
            .filter(owner -> owner.getPhase() == Phase.RUNNING)
            .filter(
                owner ->
                    !steering
                        .getClearances()
                        .contains(new Clearance(owner.getOwner(), owner.getUpdate())))
            .toList();
    if (!open.isEmpty() && steering.getPaused()) {
      return Optional.of("the network is paused, and the change waits for \"interlock resume\"");
    } else if (!unapproved.isEmpty()) {
      String numbers =
          unapproved.stream()
              .limit(MAX_UPDATES_NAMED)
              .map(owner -> Long.toString(owner.getUpdate()))
              .collect(
                  Collectors.joining(
                      ", ", "", unapproved.size() > MAX_UPDATES_NAMED ? " and more" : ""));
      return Optional.of(
          "the change waits for approval of %s %s, by \"interlock approve\""
              .formatted(unapproved.size() == 1 ? "update" : "updates", numbers));
    } else if (open.stream().anyMatch(owner -> owner.getPhase() == Phase.AWAITING_ROOM)) {
      return Optional.of(
          "the change waits for routing to make room for its rates"
              + (steering.getMode() == Mode.APPROVAL ? ", and that may need approval" : ""));
    }
    return Optional.empty();
  }

  private boolean catchUp() {
    if (consumer.assignment().isEmpty()) {
      String topic = RunningPipelineStage.changelogOf(PipelineStages.UPDATE);
      consumer.assign(
          consumer.partitionsFor(topic).stream()
              .map(partition -> new TopicPartition(topic, partition.partition()))
              .toList());
      unreadable = consumer.assignment().isEmpty();
      return false;
    }
    consumer.poll(POLL).forEach(this::note);
    return consumer.assignment().stream()
        .allMatch(partition -> consumer.currentLag(partition).orElse(1) == 0);
  }

  private void note(ConsumerRecord<String, byte[]> row) {
    if (row.key() == null || row.value() == null || !row.key().startsWith(keyPrefix)) {
      return;
    }
    if (Codec.holds(row.value(), Steering.getClassSchema())) {
      steering = (Steering) Codec.decode(row.value());
    } else if (Codec.holds(row.value(), OwnerProgress.getClassSchema())) {
      OwnerProgress progress = (OwnerProgress) Codec.decode(row.value());
      owners.put(progress.getOwner(), progress);
    }
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
