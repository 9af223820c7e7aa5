package io.interlock.bench.broker;

import io.interlock.bridge.Bridge;
import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Publisher;
import io.interlock.journal.streams.RunningStage;
import io.interlock.journal.streams.StagePlan;
import io.interlock.schemas.wire.Topic;
import org.apache.avro.specific.SpecificRecord;

/** A throw-away Kafka broker with Interlock's topics, on which a benchmark starts what it needs. */
public interface BenchmarkBroker extends AutoCloseable {
  Cluster cluster();

  Publisher publisher();

  /** Starts a stage in this process. The caller closes it. */
  RunningStage start(StagePlan plan);

  /** Starts a bridge to emulated switches. The caller closes it. */
  Bridge startBridge();

  /** Writes a record to each of the topics, and waits until it is stored. */
  void send(String network, SpecificRecord record, Topic... topics);

  @Override
  void close();
}
