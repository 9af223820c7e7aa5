package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.console.metrics.HealthAndMetrics;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.health.StageProgressCheck;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.Checkpoint;
import io.interlock.records.DeadLetter;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Journals and changelogs that lose records while the planner is stopped. Ingest goes on. */
@Timeout(240)
class JournalRecoveryIT {
  private static final String NETWORK = "square";
  private static final String JOURNAL = Topic.TE_JOURNAL.topicName();
  private static final String CHANGELOG = RunningPipelineStage.changelogOf(PipelineStages.TE);

  private static DamageableDeployment kafka;
  @TempDir Path folder;
  private long intervals;

  @BeforeAll
  static void start() {
    kafka = new DamageableDeployment();
  }

  @AfterAll
  static void stop() {
    kafka.close();
  }

  @BeforeEach
  void beginAfresh() {
    kafka.replaceEveryTopic();
    kafka.send(NETWORK, FourSwitchNetwork.TOPOLOGY, Topic.INGEST_JOURNAL);
  }

  @Test
  void aRunWhoseJournalWasDeletedStillRoutesAroundACut() throws IOException {
    Path topology =
        Files.writeString(
            folder.resolve("net.json"),
            """
            {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
             "links": [{"from": "A", "to": "B"}, {"from": "B", "to": "D"},
                       {"from": "A", "to": "C", "latencyMs": 2}, {"from": "C", "to": "D"}]}
            """);
    Path demands =
        Files.writeString(
            folder.resolve("traffic.csv"),
            IntStream.rangeClosed(1, 7)
                .mapToObj(n -> "2026-01-01T00:0%d:00Z,A,D,%d\n".formatted(n, 10 + n))
                .collect(Collectors.joining("", "time,src,dst,mbps\n", "")));
    Path data = folder.resolve("data");
    JsonNode first =
        CommandResult.of(
                "run",
                "--topology",
                topology,
                "--default-capacity",
                100,
                "--demands",
                demands,
                "--data-dir",
                data,
                "--http",
                "127.0.0.1:0",
                "--exit-when-done",
                "--json")
            .json();
    assertThat(first.get("intervals").asInt()).isEqualTo(7);
    try (KafkaClusterConnection stopped = KafkaClusterConnection.toFolder(data, Map.of())) {
      DamageableDeployment.delete(stopped.cluster(), JOURNAL);
      CommandResult replay = CommandResult.of("replay", "--verify", "--data-dir", data);
      assertThat(replay.status()).isEqualTo(2);
      assertThat(replay.err()).contains(JOURNAL + " no longer holds what the te stage decided");
    }

    try (ChildProcess run = ChildProcess.of("run", "--data-dir", data, "--http", "127.0.0.1:0")) {
      KafkaCluster cluster = new KafkaCluster(run.awaitBroker(), Map.of());
      try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer());
          KafkaTopicObserver observer = new KafkaTopicObserver(cluster, Topic.REPORTS)) {
        publisher.publish(Topic.LINK_STATE, "default", FourSwitchNetwork.cut("B", "D")).join();

        observer.await(
            "default",
            UpdateReport.class,
            report ->
                report.getCause().contains("B-D") && report.getOutcome() == Outcome.COMPLETED);
        assertThat(observer.inspect("default").getFlows().get(0).getPaths())
            .containsExactly(new PathRate(List.of("A", "C", "D"), 17.0));
      }
      run.awaitPrinted(JOURNAL + " was deleted and made anew");
      CommandResult.assertReplays("--data-dir", data);
    }
  }

  @Test
  void aNewJournalThatHasOutgrownTheOldIsReadFromItsStartAndTheLostViewIsSentAgain() {
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
      cutLink();
      long oldEnd = kafka.end(Topic.TE_JOURNAL);
      kafka.replace(JOURNAL);
      outgrow(oldEnd);

      assertRecovers("was deleted and made anew");
    }
  }

  @Test
  void whatRetentionRemovedUnreadIsSentAgain() {
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
      cutLink();
      kafka.expire(Topic.TE_JOURNAL);

      assertRecovers("before they were read");
    }
  }

  @Test
  void aJournalThatAPowerCutShortenedIsReadFromWhereItsNewRecordsBegin() throws IOException {
    long flushed;
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
      flushed = kafka.size(JOURNAL);
      planOneInterval();
      cutLink();
    }
    long oldEnd = kafka.end(Topic.TE_JOURNAL);
    kafka.cutPower(Map.of(JOURNAL, flushed));
    // Only the journal has this record, and it gets an offset that the planner has been past.
    kafka.send(NETWORK, new Checkpoint("stray", 0L, 0L, List.of()), Topic.TE_JOURNAL);
    outgrow(oldEnd);

    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      assertRecovers("has lost its newest records");
    }
    assertThat(deadLetters()).filteredOn(reason -> reason.contains("Checkpoint")).hasSize(1);
  }

  @Test
  void aChangelogThatIsLostOrShortenedIsRebuiltWithoutRepeatingAPlan() throws IOException {
    long flushed;
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
      kafka.replace(CHANGELOG);
      planOneInterval();
      kafka.replace(CHANGELOG);
      kafka.eraseOffsets(PipelineStages.TE);
      planOneInterval();
      flushed = kafka.size(CHANGELOG);
      planOneInterval();
    }
    kafka.cutPower(Map.of(CHANGELOG, flushed));
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
    }

    assertThat(all(Topic.UPDATE_JOURNAL, RoutingTarget.class))
        .map(RoutingTarget::getPlan)
        .containsExactly(1L, 2L, 3L, 4L, 5L);
    assertThat(deadLetters()).hasSize(3).allMatch(reason -> reason.startsWith(CHANGELOG));
    assertReplays();
  }

  @Test
  void aStageWhoseStateCannotBeRebuiltRefusesWithARemedyThatWorks() throws Exception {
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
    }
    kafka.replace(JOURNAL, CHANGELOG);

    try (RunningPipelineStage planner = kafka.start(PipelineStages.TE)) {
      assertThat(kafka.cluster().explain(planner.failure().get()))
          .startsWith(CHANGELOG + " has lost the stage's state")
          .contains(JOURNAL + " is not whole", "delete every topic");
    }

    beginAfresh();
    intervals = 0;
    try (RunningPipelineStage unused = kafka.start(PipelineStages.INGEST)) {
      planOneInterval();
    }
    assertThat(deadLetters()).isEmpty();
  }

  @Test
  void aStageIsStalledWhileItsBacklogStandsAndNotWhileItIsIdle() {
    CompletableFuture<Void> mayGoOn = new CompletableFuture<>();
    Decider hanging =
        entry -> {
          if (entry.event() instanceof Topology) {
            mayGoOn.join();
          }
          return new Decision();
        };
    try (RunningPipelineStage stage =
        kafka.start(new PipelineStage("ingest", Topic.INGEST_JOURNAL, rows -> hanging))) {
      StageProgressCheck health = stage.health();
      await().atMost(ChildProcess.MAX_WAIT).until(() -> health.stall().isPresent());

      assertThat(health.getAsBoolean()).isFalse();
      assertThat(HealthAndMetrics.stalls(Map.of("ingest", health)).get("ingest"))
          .contains("interlock.ingest-journal-0", "over 3 s");
      try (HealthAndMetrics metrics = new HealthAndMetrics(kafka.cluster(), List.of())) {
        assertThat(metrics.scrape(Map.of("ingest", health), List.of()))
            .contains("interlock_stage_stalled{stage=\"ingest\"} 1.0");
      }

      mayGoOn.complete(null);
      await()
          .atMost(ChildProcess.MAX_WAIT)
          .during(Duration.ofSeconds(4))
          .until(health::getAsBoolean);
    } finally {
      mayGoOn.complete(null);
    }
  }

  /** Runs the planner for one more interval, and stops it. */
  private void planOneInterval() {
    long number = ++intervals;
    kafka.send(NETWORK, FourSwitchNetwork.traffic(1000 * number, 60), Topic.INGEST_JOURNAL);
    try (RunningPipelineStage unused = kafka.start(PipelineStages.TE);
        KafkaTopicObserver observer =
            new KafkaTopicObserver(kafka.cluster(), Topic.UPDATE_JOURNAL)) {
      observer.await(NETWORK, RoutingTarget.class, target -> target.getInterval() == number);
    }
  }

  private static void cutLink() {
    kafka.send(NETWORK, FourSwitchNetwork.cut("B", "D"), Topic.INGEST_JOURNAL);
    try (KafkaTopicObserver observer = new KafkaTopicObserver(kafka.cluster(), Topic.TE_JOURNAL)) {
      observer.await(NETWORK, NetworkView.class, view -> view.getVersion() == 2);
    }
  }

  private static void outgrow(long oldEnd) {
    for (long offset = kafka.end(Topic.TE_JOURNAL); offset <= oldEnd; offset++) {
      kafka.send(NETWORK, new Tick(0L), Topic.TE_JOURNAL);
    }
  }

  /** The planner avoids the link whose failure it never read, and says what happened. */
  private void assertRecovers(String damage) {
    try (RunningPipelineStage planner = kafka.start(PipelineStages.TE);
        KafkaTopicObserver observer =
            new KafkaTopicObserver(kafka.cluster(), Topic.UPDATE_JOURNAL)) {
      RoutingTarget target =
          observer.await(NETWORK, RoutingTarget.class, next -> next.getView() == 2);

      assertThat(target.getPlan()).isEqualTo(intervals + 1);
      assertThat(target.getFlows().get(0).getPaths())
          .containsExactly(new PathRate(List.of("A", "C", "D"), 60.0));
      assertThat(planner.health().stall()).isEmpty();
    }
    // The next start finds nothing wrong, and asks for nothing that it has.
    planOneInterval();
    assertThat(deadLetters())
        .filteredOn(reason -> reason.startsWith(JOURNAL))
        .singleElement()
        .asString()
        .contains(damage);
    assertThat(all(Topic.TE_JOURNAL, NetworkView.class))
        .filteredOn(view -> view.getVersion() == 2)
        .hasSize(1);
    assertReplays();
  }

  private void assertReplays() {
    Path export = folder.resolve("export.zip");
    CommandResult.assertReplays(
        "--bootstrap-servers", kafka.cluster().bootstrapServers(), "--export", export);
    CommandResult.assertReplays("--recording", export);
  }

  private static List<String> deadLetters() {
    return all(Topic.DEAD_LETTERS, DeadLetter.class).stream().map(DeadLetter::getReason).toList();
  }

  private static <T extends SpecificRecord> List<T> all(Topic topic, Class<T> type) {
    try (KafkaTopicObserver observer = new KafkaTopicObserver(kafka.cluster(), topic)) {
      observer.catchUp();
      return observer.all(NETWORK, type);
    }
  }
}
