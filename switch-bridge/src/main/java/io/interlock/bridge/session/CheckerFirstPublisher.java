package io.interlock.bridge.session;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.schemas.wire.Topic;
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
 * So a batch of operations costs one round trip to the broker.
 */
final class CheckerFirstPublisher {
  private static final class NetworkQueue {
    final List<CompletableFuture<Void>> storing = new ArrayList<>();
    final List<SpecificRecord> replies = new ArrayList<>();
    CompletableFuture<Void> lastBatch = CompletableFuture.completedFuture(null);
  }

  private final BridgeRecordPublisher publisher;
  private final BridgeEventLoop loop;
  private final Map<String, NetworkQueue> queues = new HashMap<>();

  CheckerFirstPublisher(BridgeRecordPublisher publisher, BridgeEventLoop loop) {
    this.publisher = publisher;
    this.loop = loop;
  }

  void toChecker(String network, SpecificRecord record) {
    queueOf(network).storing.add(publisher.publish(Topic.CHECKER_JOURNAL, network, record));
  }

  void toScheduler(String network, SpecificRecord reply) {
    NetworkQueue queue = queueOf(network);
    if (queue.replies.isEmpty()) {
      loop.execute(() -> closeBatch(network, queue));
    }
    queue.replies.add(reply);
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
    queue.storing.add(queue.lastBatch);
    queue.lastBatch =
        loop.whenDone(
            CompletableFuture.allOf(queue.storing.toArray(CompletableFuture<?>[]::new)),
            () -> replies.forEach(reply -> publisher.send(Topic.UPDATE_JOURNAL, network, reply)));
    queue.storing.clear();
    queue.replies.clear();
  }

  private NetworkQueue queueOf(String network) {
    return queues.computeIfAbsent(network, unused -> new NetworkQueue());
  }
}
