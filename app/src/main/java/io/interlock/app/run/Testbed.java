package io.interlock.app.run;

import io.interlock.app.cluster.Connection;
import io.interlock.app.cluster.DataFolder;
import io.interlock.bridge.Bridge;
import io.interlock.bridge.emulated.EmulatedSwitchDriver;
import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Futures;
import io.interlock.journal.client.Publisher;
import io.interlock.journal.client.Topics;
import io.interlock.journal.streams.Instance;
import io.interlock.journal.streams.RunningStage;
import io.interlock.journal.streams.StagePlan;
import io.interlock.schemas.decider.Stage;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;

/**
 * A throw-away broker with Interlock's topics, on which a benchmark or test starts what it needs.
 */
public final class Testbed implements AutoCloseable {
  private final DataFolder folder = DataFolder.temporary();
  private final Connection connection = Connection.embedded(folder, 0, Map.of());
  private final Publisher publisher = new Publisher(cluster().producer());

  public Testbed() {
    try (Admin admin = cluster().admin()) {
      new Topics(admin, new Topics.Layout(1, 1, 1, Topic.DEFAULT_RETENTION), Stages.changelogs())
          .ensure();
    }
  }

  public Cluster cluster() {
    return connection.cluster();
  }

  public Publisher publisher() {
    return publisher;
  }

  /** This process as an instance whose Kafka clients have these extra settings. */
  public Instance instance(Map<String, String> kafka) {
    Cluster tuned = new Cluster(cluster().bootstrapServers(), kafka);
    return new Instance(
        tuned, "testbed", folder.path().resolve("streams"), 1, 0, Duration.ofHours(1));
  }

  /** Starts a stage, which the caller closes. */
  public RunningStage start(Stage stage, Map<String, String> kafka, SpecificRecord... settings) {
    return new RunningStage(
        new StagePlan(stage, List.of(), List.of(settings)), instance(kafka), publisher);
  }

  /** Starts a bridge to emulated switches, which the caller closes. Their tables outlast it. */
  public Bridge startBridge() {
    Bridge bridge = new Bridge(folder.path(), new EmulatedSwitchDriver());
    bridge.start(cluster());
    return bridge;
  }

  /** Writes a record to each of the topics, and waits until it is stored. */
  public void send(String network, SpecificRecord record, Topic... topics) {
    for (Topic topic : topics) {
      Futures.await(publisher.publish(topic, network, record));
    }
  }

  @Override
  public void close() {
    publisher.close();
    connection.close();
    folder.close();
  }
}
