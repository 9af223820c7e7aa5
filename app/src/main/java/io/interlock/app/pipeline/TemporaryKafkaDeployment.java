package io.interlock.app.pipeline;

import io.interlock.app.cluster.DataFolder;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.bridge.SwitchBridge;
import io.interlock.bridge.emulated.EmulatedSwitchDriver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicAdmin;
import io.interlock.journal.streams.ControllerInstance;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;

/**
 * A throw-away broker with Interlock's topics, on which a benchmark or test starts what it needs.
 */
public final class TemporaryKafkaDeployment implements AutoCloseable {
  private final DataFolder folder = DataFolder.temporary();
  private final KafkaClusterConnection connection =
      KafkaClusterConnection.embedded(folder, 0, Map.of());
  private final KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster().producer());

  public TemporaryKafkaDeployment() {
    try (Admin admin = cluster().admin()) {
      new KafkaTopicAdmin(
              admin,
              new KafkaTopicAdmin.CreationSettings(1, 1, 1, Topic.DEFAULT_RETENTION),
              PipelineStages.changelogs())
          .ensure();
    }
  }

  public KafkaCluster cluster() {
    return connection.cluster();
  }

  public KafkaRecordPublisher publisher() {
    return publisher;
  }

  /** This process as an instance whose Kafka clients have these extra settings. */
  public ControllerInstance instance(Map<String, String> kafka) {
    KafkaCluster tuned = new KafkaCluster(cluster().bootstrapServers(), kafka);
    return new ControllerInstance(
        tuned, "testbed", folder.path().resolve("streams"), 1, 0, Duration.ofHours(1), true);
  }

  /** Starts a stage, which the caller closes. */
  public RunningPipelineStage start(
      PipelineStage stage, Map<String, String> kafka, SpecificRecord... settings) {
    return new RunningPipelineStage(
        new PipelineStageConfig(stage, List.of(), List.of(settings)), instance(kafka), publisher);
  }

  /** Starts a bridge to emulated switches, which the caller closes. Their tables outlast it. */
  public SwitchBridge startBridge() {
    SwitchBridge bridge = new SwitchBridge(folder.path(), new EmulatedSwitchDriver());
    bridge.start(cluster());
    return bridge;
  }

  /** Writes a record to each of the topics, and waits until it is stored. */
  public void send(String network, SpecificRecord record, Topic... topics) {
    for (Topic topic : topics) {
      KafkaFutures.await(publisher.publish(topic, network, record));
    }
  }

  @Override
  public void close() {
    publisher.close();
    connection.close();
    folder.close();
  }
}
