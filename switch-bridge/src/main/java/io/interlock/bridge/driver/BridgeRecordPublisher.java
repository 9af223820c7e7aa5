package io.interlock.bridge.driver;

import io.interlock.schemas.wire.Topic;
import java.util.concurrent.CompletableFuture;
import org.apache.avro.specific.SpecificRecord;

/**
 * Publishes a bridge's records to Kafka topics. A network's records on one topic keep their order.
 */
@FunctionalInterface
public interface BridgeRecordPublisher {
  /** Completes, on any thread, once the record is stored. A failure also fails the bridge. */
  CompletableFuture<Void> publish(Topic topic, String network, SpecificRecord record);

  /** Publishes a record that nothing waits for. */
  default void send(Topic topic, String network, SpecificRecord record) {
    var unused = publish(topic, network, record);
  }
}
