package io.interlock.ingest.relay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the threads that relay one network's collector topics into the public topics. Flow records
 * and link state have a thread each, so that a failure report never queues behind traffic data.
 * Instances share the topics' partitions.
 */
public final class CollectorRelayThreads implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CollectorRelayThreads.class);
  private static final long RETRY_MS = 1000;
  private static final long STOP_MS = 3000;

  private final KafkaCluster cluster;
  private final String instance;
  private final String network;
  private final List<Thread> threads = new ArrayList<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  /** Creates the relays without starting them. The instance id must be unique among processes. */
  public CollectorRelayThreads(KafkaCluster cluster, String instance, String network) {
    this.cluster = cluster;
    this.instance = instance;
    this.network = network;
  }

  /** Makes the topics that no collector has made yet, where that is allowed. */
  public static void createMissing(KafkaCluster cluster, List<String> topics) {
    try (Admin admin = cluster.admin()) {
      List<NewTopic> wanted =
          topics.stream()
              .map(name -> new NewTopic(name, Optional.empty(), Optional.empty()))
              .toList();
      for (KafkaFuture<Void> created : admin.createTopics(wanted).values().values()) {
        try {
          KafkaFutures.await(created);
        } catch (KafkaException e) {
          LOG.debug("A collector's topic exists already, or is left for the collector to make", e);
        }
      }
    }
  }

  public void start(IngestConfig plan) {
    CollectorTopics topics = plan.topics();
    start(
        "flows",
        topics.flows(),
        () -> new FlowCollectorAdapter(cluster, network, plan.settings(), plan.flowOptions()));
    start("link-state", topics.linkState(), () -> new LinkStateCollectorAdapter(topics));
  }

  /** Completes with the error, if a relay stops on one that a retry cannot fix. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  private void start(String name, List<String> topics, Supplier<CollectorAdapter> adapters) {
    if (!topics.isEmpty()) {
      createMissing(cluster, topics);
      String group = "interlock.relay." + name + "." + network;
      Thread thread = new Thread(() -> runWithRetries(group, topics, adapters), "relay-" + name);
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler((dead, error) -> failure.complete(error));
      threads.add(thread);
      thread.start();
    }
  }

  private void runWithRetries(
      String group, List<String> topics, Supplier<CollectorAdapter> adapters) {
    do {
      try (CollectorAdapter adapter = adapters.get();
          TransactionalCollectorRelay relay =
              new TransactionalCollectorRelay(cluster, group, instance, network, adapter)) {
        relay.run(topics, this::isClosed);
      } catch (AuthenticationException | AuthorizationException | FencedInstanceIdException e) {
        failure.complete(e);
        return;
      } catch (KafkaException e) {
        if (!isClosed()) {
          LOG.warn("Reading {} again from the last commit: {}", topics, cluster.explain(e));
        }
      }
    } while (!closesWithin(RETRY_MS));
  }

  private boolean isClosed() {
    return closed.getCount() == 0;
  }

  private boolean closesWithin(long ms) {
    try {
      return closed.await(ms, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }

  @Override
  public void close() {
    closed.countDown();
    try {
      for (Thread thread : threads) {
        thread.join(STOP_MS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    threads.forEach(Thread::interrupt);
  }
}
