package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.InvalidSessionTimeoutException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.InvalidTxnTimeoutException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.internals.DefaultKafkaClientSupplier;

/** One Kafka Streams application: exactly-once, and set for short delays and quick restarts. */
public final class KafkaStreamsJob implements AutoCloseable {
  /** How long a dead instance's group membership or open transaction can block its networks. */
  private static final Duration FAILURE_TIMEOUT = Duration.ofSeconds(6);

  /**
   * Where the broker dies with the stages, a short timeout would only mistake a long garbage
   * collection for a failure, and have the stage restore all its state.
   */
  private static final Duration FAILURE_TIMEOUT_BESIDE_BROKER = Duration.ofSeconds(30);

  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  private static final List<Class<? extends ApiException>> PERMANENT_ERRORS =
      List.of(
          AuthenticationException.class,
          AuthorizationException.class,
          FencedInstanceIdException.class,
          InvalidSessionTimeoutException.class,
          InvalidTopicException.class,
          InvalidTxnTimeoutException.class,
          RecordBatchTooLargeException.class,
          RecordTooLargeException.class,
          UnsupportedVersionException.class);

  private final KafkaStreams streams;
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  /** Starts the application, and shows the access each consumer that it makes. */
  KafkaStreamsJob(
      PipelineStage stage,
      Topology topology,
      ControllerInstance instance,
      LiveStageTopicAccess access) {
    String applicationId = KafkaCluster.groupOf(stage.name());
    Map<String, Object> settings = settings(applicationId, instance);
    if (stage.journal() == Topic.CHECKER_JOURNAL) {
      // Nothing waits for the checker, so it takes large batches and commits seldom.
      settings.put(
          StreamsConfig.mainConsumerPrefix(ConsumerConfig.FETCH_MIN_BYTES_CONFIG), 256 << 10);
      settings.put(StreamsConfig.mainConsumerPrefix(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG), 200);
      settings.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 500);
    }
    streams =
        new KafkaStreams(
            topology,
            new StreamsConfig(instance.cluster().settings(settings)),
            new FencingClients(applicationId, instance.id(), access));
    streams.setUncaughtExceptionHandler(this::onError);
    streams.start();
  }

  /** Completes with the cause if the application stops on an error. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  /** False while it starts, restores or rebalances, and once it has stopped. */
  public boolean isRunning() {
    return streams.state() == KafkaStreams.State.RUNNING;
  }

  /** The partitions that this process reads; none unless it is running. */
  Set<TopicPartition> assignedPartitions() {
    try {
      return !isRunning()
          ? Set.of()
          : streams.metadataForLocalThreads().stream()
              .flatMap(thread -> thread.activeTasks().stream())
              .flatMap(task -> task.topicPartitions().stream())
              .collect(Collectors.toSet());
    } catch (IllegalStateException stopped) {
      return Set.of();
    }
  }

  private static Map<String, Object> settings(String applicationId, ControllerInstance instance) {
    int failureMs =
        (int) (instance.holdsBroker() ? FAILURE_TIMEOUT_BESIDE_BROKER : FAILURE_TIMEOUT).toMillis();
    Map<String, Object> settings = new HashMap<>();
    settings.put(StreamsConfig.APPLICATION_ID_CONFIG, applicationId);
    settings.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.EXACTLY_ONCE_V2);
    settings.put(StreamsConfig.STATE_DIR_CONFIG, instance.stateFolder().toString());
    settings.put(StreamsConfig.NUM_STANDBY_REPLICAS_CONFIG, instance.standbys());
    // CommitAfterPollInterceptor commits sooner. This bounds the wait behind a long batch.
    settings.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 150);
    settings.put(StreamsConfig.TASK_TIMEOUT_MS_CONFIG, Duration.ofDays(365).toMillis());
    settings.put(StreamsConfig.PROBING_REBALANCE_INTERVAL_MS_CONFIG, 60_000);
    settings.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, 10_000);
    settings.put(ProducerConfig.LINGER_MS_CONFIG, 0);
    settings.put(ProducerConfig.BATCH_SIZE_CONFIG, 128 << 10);
    settings.put(ProducerConfig.TRANSACTION_TIMEOUT_CONFIG, failureMs);
    settings.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, failureMs);
    settings.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 500);
    settings.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 5000);
    settings.put(
        StreamsConfig.mainConsumerPrefix(ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG),
        CommitAfterPollInterceptor.class.getName());
    return settings;
  }

  private StreamThreadExceptionResponse onError(Throwable error) {
    if (isTransient(error)) {
      return StreamThreadExceptionResponse.REPLACE_THREAD;
    }
    failure.complete(error);
    return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
  }

  /**
   * Whether a new stream thread, which starts again from the last commit, can get past the error.
   * That is true of any error from a broker, such as a transaction that expired while the broker
   * was down, unless it rejects the client's identity or the request itself. It is also true of an
   * error raised inside a Kafka client, such as for a reply that it did not expect, since the new
   * thread has new clients.
   */
  static boolean isTransient(Throwable error) {
    if (error instanceof ApiException answer) {
      return PERMANENT_ERRORS.stream().noneMatch(type -> type.isInstance(answer));
    }
    if (error.getCause() != null) {
      return isTransient(error.getCause());
    }
    StackTraceElement[] frames = error.getStackTrace();
    return error instanceof RuntimeException
        && frames.length > 0
        && frames[0].getClassName().startsWith("org.apache.kafka.clients.");
  }

  @Override
  public void close() {
    streams.close(
        CloseOptions.timeout(CLOSE_TIMEOUT)
            .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
  }

  /**
   * Gives the Kafka clients fixed ids. Streams would name them after each new thread, which would
   * then wait for the old thread's transaction and group membership to time out. With fixed ids it
   * ends both at once. That requires one stream thread per application, which is the default.
   */
  private static final class FencingClients extends DefaultKafkaClientSupplier {
    private final String transactionalId;
    private final String memberId;
    private final LiveStageTopicAccess access;

    FencingClients(String applicationId, String instanceId, LiveStageTopicAccess access) {
      this.access = access;
      transactionalId = applicationId + "." + instanceId;
      memberId = instanceId;
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> settings) {
      Map<String, Object> fixed = new HashMap<>(settings);
      fixed.put(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG, memberId);
      Consumer<byte[], byte[]> consumer = super.getConsumer(fixed);
      access.use(consumer);
      return consumer;
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> settings) {
      Map<String, Object> fixed = new HashMap<>(settings);
      fixed.put(ProducerConfig.TRANSACTIONAL_ID_CONFIG, transactionalId);
      return super.getProducer(fixed);
    }
  }
}
