package io.interlock.journal.streams;

import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Marks the last record of each poll, so that a processor commits as soon as it runs out of input.
 * Nothing sees an output before its commit, and a commit interval would have to choose between
 * delay and throughput. This way a lone record commits at once, and batches grow with the load.
 *
 * <p>Public only because Kafka makes it by reflection.
 */
public final class CommitAfterPollInterceptor implements ConsumerInterceptor<byte[], byte[]> {
  private static final String MARK = "interlock.batch-end";

  /** Asks for a commit if no polled record follows this one. */
  public static void commitAfter(Record<?, ?> record, ProcessorContext<?, ?> context) {
    if (record.headers().lastHeader(MARK) != null) {
      context.commit();
    }
  }

  @Override
  public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> polled) {
    for (TopicPartition partition : polled.partitions()) {
      List<ConsumerRecord<byte[], byte[]>> records = polled.records(partition);
      records.get(records.size() - 1).headers().add(MARK, null);
    }
    return polled;
  }

  @Override
  public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

  @Override
  public void configure(Map<String, ?> settings) {}

  @Override
  public void close() {}
}
