package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.schemas.decider.PipelineStage;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/** A stage at work in this process, on the networks whose partitions Kafka gives it. */
public final class RunningPipelineStage implements AutoCloseable {
  static final String DECIDER = "decider";

  private final BackgroundWork.SharedResources resources;
  private final KafkaStreamsJob job;

  /** Starts the stage. Its topics must exist, and the publisher must outlive it. */
  public RunningPipelineStage(
      PipelineStageConfig config, ControllerInstance instance, KafkaRecordPublisher publisher) {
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
    job = new KafkaStreamsJob(name, topology(config, instance, resources), instance);
  }

  /** The topic that backs the stage's store. */
  public static String changelogOf(PipelineStage stage) {
    return KafkaStreamsJob.applicationId(stage.name())
        + "-"
        + JournalProcessor.STORE
        + "-changelog";
  }

  /** Completes with the cause if the stage stops on an error. */
  public CompletableFuture<Throwable> failure() {
    return job.failure();
  }

  public boolean isRunning() {
    return job.isRunning();
  }

  static Topology topology(
      PipelineStageConfig config,
      ControllerInstance instance,
      BackgroundWork.SharedResources resources) {
    Topology topology = new Topology();
    String journal = config.stage().journal().topicName();
    addSource(topology, journal);
    topology.addProcessor(
        DECIDER, () -> new JournalProcessor(config, instance, resources), journal);
    // Deciders work from memory and read the store only to restore, so RocksDB would add nothing.
    topology.addStateStore(
        Stores.keyValueStoreBuilder(
                Stores.inMemoryKeyValueStore(JournalProcessor.STORE),
                Serdes.String(),
                Serdes.ByteArray())
            .withCachingEnabled(),
        DECIDER);
    TransactionalTopicWriter.addTo(topology, DECIDER);
    for (StageInputTopic feed : config.feeds()) {
      String topic = feed.topic().topicName();
      addSource(topology, topic);
      topology.addProcessor(
          InputTopicCopier.nameOf(feed),
          () -> new InputTopicCopier(feed, config.stage().journal()),
          topic);
      TransactionalTopicWriter.addTo(topology, InputTopicCopier.nameOf(feed));
    }
    return topology;
  }

  private static void addSource(Topology topology, String topic) {
    topology.addSource(topic, new StringDeserializer(), new ByteArrayDeserializer(), topic);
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
    job.close();
    resources.timers().shutdownNow();
    resources.workers().shutdownNow();
  }
}
