package io.interlock.app.run;

import static org.awaitility.Awaitility.await;

import io.interlock.app.ChildProcess;
import io.interlock.app.cluster.DataFolder;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicAdmin;
import io.interlock.journal.streams.ControllerInstance;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;

/** A broker whose topics a test can delete, shorten or roll back, and stages to run on it. */
final class DamageableDeployment implements AutoCloseable {
  private final DataFolder folder = DataFolder.temporary();
  private KafkaClusterConnection connection = KafkaClusterConnection.embedded(folder, 0, Map.of());
  private KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster().producer());

  DamageableDeployment() {
    createMissingTopics();
  }

  KafkaCluster cluster() {
    return connection.cluster();
  }

  RunningPipelineStage start(PipelineStage stage) {
    return new RunningPipelineStage(
        new PipelineStageConfig(stage, List.of(), List.of()),
        new ControllerInstance(
            cluster(), "test", folder.path().resolve("streams"), 1, 0, Duration.ofHours(1), false),
        publisher,
        Duration.ofSeconds(3));
  }

  void send(String network, SpecificRecord record, Topic topic) {
    publisher.publish(topic, network, record).join();
  }

  long end(Topic topic) {
    try (Admin admin = cluster().admin()) {
      return new KafkaOffsetLookup(admin).end(new TopicPartition(topic.topicName(), 0));
    }
  }

  /** Deletes the topics, and makes them anew as the next run would. */
  void replace(String... topics) {
    delete(cluster(), topics);
    createMissingTopics();
  }

  static void delete(KafkaCluster cluster, String... topics) {
    try (Admin admin = cluster.admin()) {
      KafkaFutures.await(admin.deleteTopics(List.of(topics)).all());
      await()
          .until(
              () ->
                  Collections.disjoint(new KafkaOffsetLookup(admin).topicNames(), List.of(topics)));
    }
  }

  void replaceEveryTopic() {
    replace(
        Stream.concat(
                Arrays.stream(Topic.values()).map(Topic::topicName),
                PipelineStages.changelogs().stream())
            .toArray(String[]::new));
  }

  /** Removes all that the topic holds, as retention does. */
  void expire(Topic topic) {
    try (Admin admin = cluster().admin()) {
      TopicPartition partition = new TopicPartition(topic.topicName(), 0);
      KafkaFutures.await(
          admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(end(topic)))).all());
    }
  }

  void eraseOffsets(PipelineStage stage) {
    String group = KafkaCluster.groupOf(stage.name());
    try (Admin admin = cluster().admin()) {
      await()
          .atMost(ChildProcess.MAX_WAIT)
          .ignoreExceptions()
          .untilAsserted(
              () -> KafkaFutures.await(admin.deleteConsumerGroups(List.of(group)).all()));
    }
  }

  /** How many bytes of the topic are on disk. */
  long size(String topic) throws IOException {
    return Files.size(segment(topic));
  }

  /** Restarts the broker as after a power cut, with only so many bytes left of each topic. */
  void cutPower(Map<String, Long> sizes) throws IOException {
    publisher.close();
    connection.close();
    for (Map.Entry<String, Long> topic : sizes.entrySet()) {
      try (FileChannel log = FileChannel.open(segment(topic.getKey()), StandardOpenOption.WRITE)) {
        log.truncate(topic.getValue());
      }
    }
    Files.deleteIfExists(folder.path().resolve("kafka/.kafka_cleanshutdown"));
    Files.deleteIfExists(folder.path().resolve("kafka/recovery-point-offset-checkpoint"));
    connection = KafkaClusterConnection.embedded(folder, 0, Map.of());
    publisher = new KafkaRecordPublisher(cluster().producer());
  }

  private Path segment(String topic) {
    return folder.path().resolve("kafka/" + topic + "-0/" + "0".repeat(20) + ".log");
  }

  private void createMissingTopics() {
    try (Admin admin = cluster().admin()) {
      var layout = new KafkaTopicAdmin.CreationSettings(1, 1, 1, Topic.DEFAULT_RETENTION);
      new KafkaTopicAdmin(admin, layout, PipelineStages.changelogs()).ensure();
    }
  }

  @Override
  public void close() {
    publisher.close();
    connection.close();
    folder.close();
  }
}
