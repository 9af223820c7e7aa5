package io.interlock.app.measure;

import io.interlock.app.run.Testbed;
import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.bridge.Bridge;
import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Publisher;
import io.interlock.journal.streams.RunningStage;
import io.interlock.journal.streams.StagePlan;
import io.interlock.schemas.wire.Topic;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;

/** Gives benchmarks a Kafka broker that is embedded in this process. */
final class EmbeddedBenchmarkBroker implements BenchmarkBroker {
  private final Testbed testbed = new Testbed();

  @Override
  public Cluster cluster() {
    return testbed.cluster();
  }

  @Override
  public Publisher publisher() {
    return testbed.publisher();
  }

  @Override
  public RunningStage start(StagePlan plan) {
    return new RunningStage(plan, testbed.instance(Map.of()), publisher());
  }

  @Override
  public Bridge startBridge() {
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
