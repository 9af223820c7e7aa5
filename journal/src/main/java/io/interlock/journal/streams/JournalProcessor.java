package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Progress;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.NetworkName;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * Runs the deciders of the networks in one journal partition. When a transaction aborts, Streams
 * closes the processor and restores its store, so a decider in memory never outlives what it
 * stored.
 */
final class JournalProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  static final String STORE = "state";

  private static final String PROGRESS = "~progress";

  /** Bounds how much a replay must read to reach any offset. */
  private static final long CHECKPOINT_EVERY_MESSAGES = 1_000_000;

  private final PipelineStageConfig config;
  private final ControllerInstance instance;
  private final BackgroundWork.SharedResources resources;
  private final Map<String, NetworkRunner> networks = new HashMap<>();

  JournalProcessor(
      PipelineStageConfig config,
      ControllerInstance instance,
      BackgroundWork.SharedResources resources) {
    this.config = config;
    this.instance = instance;
    this.resources = resources;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    ChangeloggedStateStore.networksIn(store())
        .forEach(network -> networks.put(network, new NetworkRunner(network)));
  }

  @Override
  public void process(Record<String, byte[]> record) {
    TransactionalTopicWriter writer =
        new TransactionalTopicWriter(context(), RunningPipelineStage.DECIDER);
    String network = KafkaCluster.networkOf(record.key());
    KafkaMessagePosition position = writer.position();
    if (networks.containsKey(network) || belongsHere(network, position)) {
      networks
          .computeIfAbsent(network, NetworkRunner::new)
          .take(
              KafkaProvenanceHeaders.message(
                  position, record.timestamp(), record.value(), record.headers()),
              writer);
    } else {
      writer.deadLetter(
          Topic.DEFAULT_NETWORK, record, "its key is not the name of a network in this partition");
    }
    CommitAfterPollInterceptor.commitAfter(record, context());
  }

  @Override
  public void close() {
    networks.values().forEach(running -> running.background.close());
    networks.clear();
  }

  private boolean belongsHere(String network, KafkaMessagePosition position) {
    return NetworkName.isValid(network)
        && KafkaCluster.partitionOf(network, instance.partitions()) == position.partition();
  }

  private KeyValueStore<String, byte[]> store() {
    return context().getStateStore(STORE);
  }

  /** The decider, stored state and background work of one network in this partition. */
  private final class NetworkRunner {
    private final String network;
    private final ChangeloggedStateStore rows;
    private final DeciderRunner runner;
    private final BackgroundWork background;
    private @Nullable Progress progress;

    NetworkRunner(String network) {
      this.network = network;
      rows = new ChangeloggedStateStore(store(), network);
      runner = new DeciderRunner(config.stage(), rows);
      progress = (Progress) rows.get(PROGRESS);
      background = new BackgroundWork(resources, network);
      background.resume(config.settings());
    }

    void take(KafkaMessage message, TransactionalTopicWriter writer) {
      Progress before = progress;
      if (before == null) {
        config.seeds().forEach(seed -> runner.seed(seed, message));
        config.settings().forEach(settings -> runner.seed(settings, message));
      } else if (message.offset() <= before.getOffset()) {
        // The group's offsets expired or were erased, and the journal is being read again.
        return;
      }
      if (before == null || checkpointIsDue(before, message)) {
        checkpoint(message, writer);
        before = new Progress(message.offset(), message.timeMs(), 0L);
      }
      DeciderRunner.ProcessedMessage processed = runner.accept(message);
      runner.encode(
          processed,
          (topic, encoded) ->
              writer.send(
                  topic,
                  network,
                  encoded.value().array(),
                  KafkaProvenanceHeaders.origin(encoded.origin())));
      progress =
          new Progress(message.offset(), before.getCheckpointMs(), before.getSinceCheckpoint() + 1);
      rows.put(PROGRESS, progress);
      background.schedule(processed.decision(), message.offset());
    }

    private boolean checkpointIsDue(Progress last, KafkaMessage next) {
      return last.getSinceCheckpoint() >= CHECKPOINT_EVERY_MESSAGES
          || next.timeMs() - last.getCheckpointMs() >= instance.checkpointEvery().toMillis();
    }

    private void checkpoint(KafkaMessage next, TransactionalTopicWriter writer) {
      List<byte[]> values = Chunks.split(runner.checkpointBefore(next));
      for (int index = 0; index < values.size(); index++) {
        OriginatingDecision origin =
            new OriginatingDecision(config.stage().name(), "", next.offset(), index);
        writer.send(
            Topic.CHECKPOINTS, network, values.get(index), KafkaProvenanceHeaders.origin(origin));
      }
    }
  }
}
