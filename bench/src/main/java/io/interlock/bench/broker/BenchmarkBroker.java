package io.interlock.bench.broker;

import io.interlock.bridge.SwitchBridge;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.schemas.wire.Topic;
import org.apache.avro.specific.SpecificRecord;

/** A throw-away Kafka broker with Interlock's topics, on which a benchmark starts what it needs. */
public interface BenchmarkBroker extends AutoCloseable {
  KafkaCluster cluster();

  KafkaRecordPublisher publisher();

  /** Starts a stage in this process. The caller closes it. */
  RunningPipelineStage start(PipelineStageConfig plan);

  /** Starts a bridge to emulated switches. The caller closes it. */
  SwitchBridge startBridge();

  /** Writes a record to each of the topics, and waits until it is stored. */
  void send(String network, SpecificRecord record, Topic... topics);

  @Override
  void close();
}
