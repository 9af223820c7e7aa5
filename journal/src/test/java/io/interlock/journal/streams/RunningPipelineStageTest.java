package io.interlock.journal.streams;

import static io.interlock.journal.FakeDecider.note;
import static io.interlock.journal.FakeDecider.report;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.interlock.journal.FakeDecider;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.health.FruitlessEntryTracker;
import io.interlock.journal.recovery.JournalResumption;
import io.interlock.journal.recovery.StoredReadPosition;
import io.interlock.records.Checkpoint;
import io.interlock.records.DeadLetter;
import io.interlock.records.Resumed;
import io.interlock.records.Row;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.Executors;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.state.KeyValueStore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunningPipelineStageTest {
  private static final Topic JOURNAL = FakeDecider.STAGE.journal();

  private final MockProducer<String, byte[]> backgroundProducer =
      new MockProducer<>(true, null, new StringSerializer(), new ByteArraySerializer());
  private final BackgroundWork.SharedResources resources =
      new BackgroundWork.SharedResources(
          FakeDecider.STAGE,
          new KafkaRecordPublisher(backgroundProducer),
          Executors.newSingleThreadScheduledExecutor(),
          Executors.newCachedThreadPool());
  private TopologyTestDriver driver;
  private Instant now = Instant.ofEpochSecond(1_000_000);

  @BeforeEach
  void start(@TempDir Path folder) {
    StageInputTopic feed = new StageInputTopic(Topic.LINK_STATE, List.of(Row.class));
    PipelineStageConfig config =
        new PipelineStageConfig(FakeDecider.STAGE, List.of(feed), List.of(note("settings", 1)));
    ControllerInstance instance =
        new ControllerInstance(
            new KafkaCluster("", Map.of()), "test", folder, 1, 0, Duration.ofHours(1), false);
    Properties settings = new Properties();
    settings.put(StreamsConfig.STATE_DIR_CONFIG, folder.toString());
    driver =
        new TopologyTestDriver(
            RunningPipelineStage.topology(
                config, instance, resources, new NewTopics(), new FruitlessEntryTracker()),
            settings);
  }

  @AfterEach
  void stop() {
    driver.close();
    resources.timers().shutdownNow();
    resources.workers().shutdownNow();
  }

  @Test
  void eachNetworkHasItsOwnDeciderThatStartsWithTheSettings() {
    send(Topic.LINK_STATE, "east", note("a", 1));
    send(Topic.LINK_STATE, "east.2", note("b", 1));
    send(Topic.LINK_STATE, "east", note("c", 1));

    assertThat(read(Topic.REPORTS))
        .containsExactly(report("a settings"), report("b settings"), report("a c settings"));
  }

  @Test
  void aFeedSetsAsideWhatDoesNotBelongOnIt() {
    send(Topic.LINK_STATE, "east", new Resumed());
    send(Topic.LINK_STATE, "a/b", note("a", 1));
    send(Topic.LINK_STATE, null, note("b", 1));

    assertThat(read(Topic.DEAD_LETTERS))
        .map(letter -> ((DeadLetter) letter).getReason())
        .satisfiesExactly(
            reason -> assertThat(reason).contains("Resumed does not belong"),
            reason -> assertThat(reason).contains("key is wrong"));
    assertThat(read(Topic.REPORTS)).containsExactly(report("b settings"));
  }

  @Test
  void aLargeRowIsStoredInPiecesAndLeavesNoneBehind() {
    KeyValueStore<String, byte[]> store = driver.getKeyValueStore(JournalProcessor.STORE);
    send(JOURNAL, "east", note("row", 2_000_000));

    assertThat(store.get("east/0002/row")).hasSizeLessThan(1_000_000);
    assertThat(new ChangeloggedStateStore(store, "east").load())
        .containsEntry("row", note("row", 2_000_000));

    send(JOURNAL, "east", note("row", 1));

    assertThat(store.get("east/0001/row")).isNull();
    assertThat(new ChangeloggedStateStore(store, "east").load())
        .containsEntry("row", note("row", 1));
  }

  @Test
  void checkpointsComeAtTheStartAndThenByTheJournalsClock() {
    send(JOURNAL, "east", note("a", 1));
    send(JOURNAL, "east", note("b", 1));
    now = now.plus(Duration.ofHours(1));
    send(JOURNAL, "east", note("c", 1));

    assertThat(read(Topic.CHECKPOINTS))
        .map(checkpoint -> ((Checkpoint) checkpoint).getRows().stream().map(Row::getKey).toList())
        .containsExactly(
            List.of("settings", "~release"), List.of("a", "b", "settings", "~release"));
  }

  @Test
  void timersAndWorkAnswerThroughTheJournal() {
    send(JOURNAL, "east", note("wake", 1));
    send(JOURNAL, "east", note("solve", 1));

    await()
        .untilAsserted(
            () ->
                assertThat(writtenInBackground())
                    .containsExactlyInAnyOrder(
                        note("settings", 1),
                        new Resumed(),
                        new Tick(now.toEpochMilli() + 5),
                        note("solved1", 1)));
  }

  @Test
  void workThatThrowsIsReportedToItsDecider() {
    send(JOURNAL, "east", note("fail", 1));

    await()
        .untilAsserted(
            () -> assertThat(writtenInBackground()).hasAtLeastOneElementOfType(WorkFailed.class));
  }

  private static final class NewTopics implements StageTopicAccess {
    @Override
    public String topicId(Topic topic) {
      return "a".repeat(22);
    }

    @Override
    public long firstOffset(int partition) {
      return 0;
    }

    @Override
    public JournalResumption resume(int partition, StoredReadPosition stored) {
      return new JournalResumption(topicId(JOURNAL), 0, Optional.empty(), Map.of());
    }
  }

  private List<SpecificRecord> writtenInBackground() {
    return backgroundProducer.history().stream()
        .map(record -> Codec.decode(record.value()))
        .toList();
  }

  private void send(Topic topic, String network, SpecificRecord record) {
    for (byte[] value : Chunks.split(record)) {
      driver
          .createInputTopic(topic.topicName(), new StringSerializer(), new ByteArraySerializer())
          .pipeInput(network, value, now);
    }
  }

  private List<SpecificRecord> read(Topic topic) {
    return driver
        .createOutputTopic(topic.topicName(), new StringDeserializer(), new ByteArrayDeserializer())
        .readValuesToList()
        .stream()
        .map(Codec::decode)
        .toList();
  }
}
