package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.health.FruitlessEntryTracker;
import io.interlock.journal.recovery.JournalResumption;
import io.interlock.journal.recovery.StoredReadPosition;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.errors.OffsetOutOfRangeException;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the deciders of the networks in one journal partition. When a transaction aborts, Streams
 * closes the processor and restores its store, so a decider in memory never outlives what it
 * stored.
 */
final class JournalProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  static final String STORE = "state";

  /**
   * Transaction markers and aborted writes leave small gaps between offsets, seldom larger ones.
   */
  private static final long USUAL_GAP = 8;

  private static final Logger LOG = LoggerFactory.getLogger(JournalProcessor.class);

  private final PipelineStageConfig config;
  private final ControllerInstance instance;
  private final BackgroundWork.SharedResources resources;
  private final StageTopicAccess topics;
  private final FruitlessEntryTracker fruitless;
  private final Map<String, JournaledNetwork> networks = new HashMap<>();
  private final Map<String, BackgroundWork> backgrounds = new HashMap<>();
  private @Nullable StoredPartitionMark mark;
  private @Nullable JournalResumption resumption;
  private boolean replacesStore;
  private boolean hasBegun;
  private long nextOffset;

  JournalProcessor(
      PipelineStageConfig config,
      ControllerInstance instance,
      BackgroundWork.SharedResources resources,
      StageTopicAccess topics,
      FruitlessEntryTracker fruitless) {
    this.config = config;
    this.instance = instance;
    this.resources = resources;
    this.topics = topics;
    this.fruitless = fruitless;
  }

  /** Stores nothing. A recovery commits with the first record, which a Resumed guarantees. */
  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    context.<BeforeCommitHook>getStateStore(BeforeCommitHook.NAME).setTask(this::flush);
    mark = new StoredPartitionMark(store());
    StoredReadPosition stored = mark.position();
    resumption = topics.resume(context.taskId().partition(), stored);
    replacesStore =
        stored instanceof StoredReadPosition.NothingStored || !resumption.rebuiltRows().isEmpty();
    hasBegun = false;
    nextOffset = resumption.offset();
    if (replacesStore) {
      resumption.rebuiltRows().keySet().forEach(this::background);
    } else {
      ChangeloggedStateStore.networksIn(store()).forEach(this::network);
    }
  }

  @Override
  public void process(Record<String, byte[]> record) {
    TransactionalTopicWriter writer =
        new TransactionalTopicWriter(context(), RunningPipelineStage.DECIDER);
    KafkaMessagePosition position = writer.position();
    JournalResumption resumed = Objects.requireNonNull(resumption);
    requireContinuous(position);
    if (!hasBegun) {
      begin(resumed, position, writer);
    }
    StoredPartitionMark read = Objects.requireNonNull(mark);
    long timeMs = UsableTimestamps.decisionTimeOf(record, read.clockMs());
    String network = KafkaCluster.networkOf(record.key());
    if (networks.containsKey(network)
        || KafkaCluster.isHomeOf(network, position.partition(), instance.partitions())) {
      KafkaMessage message =
          KafkaProvenanceHeaders.message(
              position, UsableTimestamps.stampOf(record), record.value(), record.headers());
      fruitless.note(
          network,
          network(network)
              .take(message, timeMs, KafkaProvenanceHeaders.firstOrigin(record.headers()), writer));
    } else {
      writer.deadLetter(
          Topic.DEFAULT_NETWORK, record, "its key is not the name of a network in this partition");
    }
    read.advance(resumed.topicId(), record, position.offset(), timeMs);
    CommitAfterPollInterceptor.commitAfter(record, context());
  }

  /**
   * A consumer that finds its offset gone reads on from the journal's start, without a word. The
   * task must then start again, so that the journal is checked.
   */
  private void requireContinuous(KafkaMessagePosition position) {
    long offset = position.offset();
    if (offset < nextOffset
        || (offset > nextOffset + USUAL_GAP
            && topics.firstOffset(position.partition()) > nextOffset)) {
      throw new OffsetOutOfRangeException(position + " does not follow offset " + (nextOffset - 1));
    }
    nextOffset = offset + 1;
  }

  private void begin(
      JournalResumption resumed, KafkaMessagePosition position, TransactionalTopicWriter writer) {
    hasBegun = true;
    if (replacesStore) {
      ChangeloggedStateStore.clear(store());
      mark = new StoredPartitionMark(store());
      resumed
          .rebuiltRows()
          .forEach(
              (network, rows) -> {
                JournaledNetwork.fill(
                    new ChangeloggedStateStore(store(), network), rows, resumed.offset());
                network(network);
                report(
                    network,
                    position,
                    writer,
                    KafkaCluster.changelogOf(config.stage().name())
                        + " had lost rows. The stage has rebuilt them from a checkpoint and its journal");
              });
    }
    resumed
        .damage()
        .ifPresent(
            damage ->
                networks.forEach(
                    (name, network) -> {
                      network.beginGeneration(damage);
                      report(
                          name,
                          position,
                          writer,
                          ("%s %s. The stage keeps its state, and asks the others for their newest views and"
                                  + " targets. Send again any input or command that has had no effect, and"
                                  + " restart any bridge that ran meanwhile")
                              .formatted(position.topic(), damage));
                    }));
  }

  /** A dead letter stands for what was lost, so that a run, the console and the metrics show it. */
  private void report(
      String network, KafkaMessagePosition position, TransactionalTopicWriter writer, String what) {
    LOG.warn("Network {}: {}", network, what);
    writer.send(Topic.DEAD_LETTERS, network, Codec.encode(position.deadLetter(what, null)));
  }

  private void flush() {
    networks.values().forEach(JournaledNetwork::flush);
    if (mark != null) {
      mark.flush();
    }
  }

  private JournaledNetwork network(String name) {
    return networks.computeIfAbsent(
        name,
        unused ->
            new JournaledNetwork(
                name,
                new ChangeloggedStateStore(store(), name),
                config,
                instance.checkpointEvery(),
                background(name)));
  }

  private BackgroundWork background(String network) {
    return backgrounds.computeIfAbsent(
        network,
        unused -> {
          BackgroundWork work = new BackgroundWork(resources, network);
          work.resume(config.settings());
          return work;
        });
  }

  @Override
  public void close() {
    backgrounds.values().forEach(BackgroundWork::close);
    backgrounds.keySet().forEach(fruitless::forget);
    backgrounds.clear();
    networks.clear();
    mark = null;
  }

  private KeyValueStore<String, byte[]> store() {
    return context().getStateStore(STORE);
  }
}
