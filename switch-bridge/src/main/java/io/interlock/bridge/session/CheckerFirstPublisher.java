package io.interlock.bridge.session;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.avro.specific.SpecificRecord;

/**
 * Publishes a bridge's records so that the checker hears of everything before the scheduler does. A
 * reply to the scheduler is held until all that its network sent to the checker before it is
 * stored. Otherwise the scheduler could act on a write that a crash then keeps from the checker.
 *
 * <p>The replies of one turn of the event loop wait together, and the switches work on meanwhile.
 * So a batch of operations costs one round trip to the broker. During a large update the records of
 * many turns wait together, since the broker's work goes by requests and not by records.
 */
final class CheckerFirstPublisher {
  /** A network is busy while it has this many records in each such period. */
  private static final int BUSY_RECORDS = 200;

  private static final long BUSY_PERIOD_NANOS = Duration.ofMillis(200).toNanos();

  /** Well within the work that the scheduler keeps queued on each switch at that pace. */
  private static final Duration BUSY_BATCH = Duration.ofMillis(40);

  private static final class NetworkQueue {
    final List<SpecificRecord> findings = new ArrayList<>();
    final List<SpecificRecord> replies = new ArrayList<>();
    CompletableFuture<Void> lastBatch = CompletableFuture.completedFuture(null);
    long periodBeganNanos = System.nanoTime();
    int inThisPeriod;
    int inLastPeriod;

    /** Counts a record, and returns whether the network is busy. */
    boolean count() {
      long ageNanos = System.nanoTime() - periodBeganNanos;
      if (ageNanos > BUSY_PERIOD_NANOS) {
        inLastPeriod = ageNanos > 2 * BUSY_PERIOD_NANOS ? 0 : inThisPeriod;
        inThisPeriod = 0;
        periodBeganNanos += ageNanos;
      }
      inThisPeriod++;
      return inLastPeriod >= BUSY_RECORDS;
    }
  }

  private final BridgeRecordPublisher publisher;
  private final BridgeEventLoop loop;
  private final Map<String, NetworkQueue> queues = new HashMap<>();

  CheckerFirstPublisher(BridgeRecordPublisher publisher, BridgeEventLoop loop) {
    this.publisher = publisher;
    this.loop = loop;
  }

  void toChecker(String network, SpecificRecord record) {
    openBatch(network).findings.add(record);
  }

  void toScheduler(String network, SpecificRecord reply) {
    openBatch(network).replies.add(reply);
  }

  /** Completes once every reply so far has been handed to the publisher. */
  CompletableFuture<Void> flush() {
    queues.forEach(this::closeBatch);
    return CompletableFuture.allOf(
        queues.values().stream()
            .map(queue -> queue.lastBatch)
            .toArray(CompletableFuture<?>[]::new));
  }

  private void closeBatch(String network, NetworkQueue queue) {
    List<SpecificRecord> replies = List.copyOf(queue.replies);
    List<CompletableFuture<Void>> storing = new ArrayList<>(List.of(queue.lastBatch));
    queue.findings.forEach(
        record -> storing.add(publisher.publish(Topic.CHECKER_JOURNAL, network, record)));
    queue.lastBatch =
        loop.whenDone(
            CompletableFuture.allOf(storing.toArray(CompletableFuture<?>[]::new)),
            () -> replies.forEach(reply -> publisher.send(Topic.UPDATE_JOURNAL, network, reply)));
    queue.findings.clear();
    queue.replies.clear();
  }

  private NetworkQueue openBatch(String network) {
    NetworkQueue queue = queues.computeIfAbsent(network, unused -> new NetworkQueue());
    boolean busy = queue.count();
    if (queue.findings.isEmpty() && queue.replies.isEmpty()) {
      if (busy) {
        loop.after(BUSY_BATCH, () -> closeBatch(network, queue));
      } else {
        loop.execute(() -> closeBatch(network, queue));
      }
    }
    return queue;
  }
}
