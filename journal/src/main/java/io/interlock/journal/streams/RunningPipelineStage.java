package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.health.BacklogStallDetector;
import io.interlock.journal.health.FruitlessEntryTracker;
import io.interlock.journal.health.StageProgressCheck;
import io.interlock.schemas.decider.PipelineStage;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/** A stage at work in this process, on the networks whose partitions Kafka gives it. */
public final class RunningPipelineStage implements AutoCloseable {
  static final String DECIDER = "decider";

  /** How long a backlog may stand still before the stage counts as stalled. */
  private static final Duration STALL_LIMIT = Duration.ofSeconds(60);

  private final BackgroundWork.SharedResources resources;
  private final Admin admin;
  private final KafkaStreamsJob job;
  private final StageProgressCheck health;

  /** Starts the stage. Its topics must exist, and the publisher must outlive it. */
  public RunningPipelineStage(
      PipelineStageConfig config, ControllerInstance instance, KafkaRecordPublisher publisher) {
    this(config, instance, publisher, STALL_LIMIT);
  }

  /** The same, with another limit on how long a backlog may stand still. */
  public RunningPipelineStage(
      PipelineStageConfig config,
      ControllerInstance instance,
      KafkaRecordPublisher publisher,
      Duration stallLimit) {
    String name = config.stage().name();
    ScheduledThreadPoolExecutor timers =
        new ScheduledThreadPoolExecutor(1, daemons(name + "-timer"));
    timers.setRemoveOnCancelPolicy(true);
    resources =
        new BackgroundWork.SharedResources(
            config.stage(),
            publisher,
            timers,
            Executors.newCachedThreadPool(daemons(name + "-work")));
    admin = instance.cluster().admin();
    KafkaOffsetLookup offsets = new KafkaOffsetLookup(admin);
    LiveStageTopicAccess topics = new LiveStageTopicAccess(config.stage(), instance, offsets);
    FruitlessEntryTracker fruitless = new FruitlessEntryTracker();
    job =
        new KafkaStreamsJob(
            config.stage(),
            topology(config, instance, resources, topics, fruitless),
            instance,
            topics);
    health =
        new StageProgressCheck(
            name,
            job::isRunning,
            fruitless,
            new BacklogStallDetector(
                instance.cluster(), offsets, name, job::assignedPartitions, stallLimit));
  }

  /** The topic that backs the stage's store. */
  public static String changelogOf(PipelineStage stage) {
    return KafkaCluster.changelogOf(stage.name());
  }

  /** Completes with the cause if the stage stops on an error. */
  public CompletableFuture<Throwable> failure() {
    return job.failure();
  }

  public boolean isRunning() {
    return job.isRunning();
  }

  /** Whether the stage is running and makes progress, and if not, why. */
  public StageProgressCheck health() {
    return health;
  }

  static Topology topology(
      PipelineStageConfig config,
      ControllerInstance instance,
      BackgroundWork.SharedResources resources,
      StageTopicAccess topics,
      FruitlessEntryTracker fruitless) {
    Topology topology = new Topology();
    String journal = config.stage().journal().topicName();
    addSource(topology, journal);
    topology.addProcessor(
        DECIDER,
        () -> new JournalProcessor(config, instance, resources, topics, fruitless),
        journal);
    // Deciders work from memory and read the store only to restore, so RocksDB would add nothing.
    topology.addStateStore(
        Stores.keyValueStoreBuilder(
            Stores.inMemoryKeyValueStore(JournalProcessor.STORE),
            Serdes.String(),
            Serdes.ByteArray()),
        DECIDER);
    topology.addStateStore(BeforeCommitHook.builder(), DECIDER);
    TransactionalTopicWriter.addTo(topology, DECIDER);
    for (StageInputTopic feed : config.feeds()) {
      String topic = feed.topic().topicName();
      addSource(topology, topic);
      topology.addProcessor(
          InputTopicCopier.nameOf(feed),
          () -> new InputTopicCopier(feed, config.stage().journal(), topics),
          topic);
      TransactionalTopicWriter.addTo(topology, InputTopicCopier.nameOf(feed));
    }
    return topology;
  }

  private static void addSource(Topology topology, String topic) {
    topology.addSource(
        (AutoOffsetReset) null,
        topic,
        new UsableTimestamps(),
        new StringDeserializer(),
        new ByteArrayDeserializer(),
        topic);
  }

  private static ThreadFactory daemons(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  @Override
  public void close() {
    health.close();
    job.close();
    admin.close(Duration.ZERO);
    resources.timers().shutdownNow();
    resources.workers().shutdownNow();
  }
}
