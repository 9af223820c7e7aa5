package io.interlock.app.measure;

import io.interlock.app.pipeline.TemporaryKafkaDeployment;
import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.bridge.SwitchBridge;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;

/** Gives benchmarks a Kafka broker that is embedded in this process. */
final class EmbeddedBenchmarkBroker implements BenchmarkBroker {
  private final TemporaryKafkaDeployment testbed = new TemporaryKafkaDeployment();

  @Override
  public KafkaCluster cluster() {
    return testbed.cluster();
  }

  @Override
  public KafkaRecordPublisher publisher() {
    return testbed.publisher();
  }

  @Override
  public RunningPipelineStage start(PipelineStageConfig plan) {
    return new RunningPipelineStage(plan, testbed.instance(Map.of()), publisher());
  }

  @Override
  public SwitchBridge startBridge() {
    return testbed.startBridge();
  }

  @Override
  public void send(String network, SpecificRecord record, Topic... topics) {
    testbed.send(network, record, topics);
  }

  @Override
  public void close() {
    testbed.close();
  }
}
