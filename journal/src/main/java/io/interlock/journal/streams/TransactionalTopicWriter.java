package io.interlock.journal.streams;

import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** Lets a processor write to any topic of the catalogue, inside its transaction. */
final class TransactionalTopicWriter {
  private final ProcessorContext<String, byte[]> context;

  private final String processor;

  TransactionalTopicWriter(ProcessorContext<String, byte[]> context, String processor) {
    this.context = context;
    this.processor = processor;
  }

  /**
   * Adds a sink for every topic below a processor. Processors that shared a sink would share their
   * tasks, and so would need topics with the same number of partitions.
   */
  static void addTo(Topology topology, String processor) {
    for (Topic topic : Topic.values()) {
      topology.addSink(
          processor + "-to-" + topic.name(),
          topic.topicName(),
          new StringSerializer(),
          new ByteArraySerializer(),
          processor);
    }
  }

  /** The position of the record being processed. */
  KafkaMessagePosition position() {
    RecordMetadata metadata = context.recordMetadata().orElseThrow();
    return new KafkaMessagePosition(metadata.topic(), metadata.partition(), metadata.offset());
  }

  void send(Topic topic, String network, byte[] value, Header... headers) {
    context.forward(
        new Record<>(network, value, context.currentSystemTimeMs(), new RecordHeaders(headers)),
        processor + "-to-" + topic.name());
  }

  /** Sends the record being processed to the dead-letter topic. */
  void deadLetter(String network, Record<?, byte[]> record, String reason) {
    send(Topic.DEAD_LETTERS, network, Codec.encode(position().deadLetter(reason, record.value())));
  }
}
