package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.app.pipeline.TemporaryKafkaDeployment;
import io.interlock.bridge.SwitchBridge;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Checkpoint;
import io.interlock.records.DeadLetter;
import io.interlock.records.Field;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReadTables;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableChange;
import io.interlock.records.Tables;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;

/**
 * Faults that users of Kafka have met, on one broker at its default limits. Each test has its own
 * network. The largest goes last, so that no other has to restore it.
 */
@Timeout(240)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class KafkaFaultsIT {
  private static final NetworkView SQUARE = view(FourSwitchNetwork.TOPOLOGY);
  private static final Tables EMPTY = new Tables(List.of(), List.of(), List.of());
  private static final Map<String, String> USUAL = Map.of();

  private static TemporaryKafkaDeployment kafka;

  @BeforeAll
  static void start() {
    kafka = new TemporaryKafkaDeployment();
  }

  @AfterAll
  static void stop() {
    kafka.close();
  }

  @Test
  void aSolveThatOutlastsTheTransactionAndPollLimitsGivesOnePlan() throws Exception {
    Map<String, String> limits =
        Map.of("transaction.timeout.ms", "3000", "max.poll.interval.ms", "3000");
    SlowPlanner slow = new SlowPlanner();
    try (RunningPipelineStage unused = kafka.start(slow.stage(), limits);
        KafkaTopicObserver observer =
            observe(Topic.TE_JOURNAL, Topic.UPDATE_JOURNAL, Topic.DEAD_LETTERS)) {
      kafka.send("slow", SQUARE, Topic.TE_JOURNAL);
      observer.await("slow", Resumed.class, any -> true);
      kafka.send(
          "slow",
          new Interval(1L, 1000L, FourSwitchNetwork.traffic(1000, 60).getFlows()),
          Topic.TE_JOURNAL);
      slow.began.get();
      int restores = slow.restores.get();

      Thread.sleep(4000);
      awaitDecided("slow", Topic.TE_JOURNAL, observer);
      slow.mayFinish.complete(null);
      observer.await("slow", RoutingTarget.class, any -> true);
      awaitDecided("slow", Topic.TE_JOURNAL, observer);

      assertThat(observer.all("slow", RoutingTarget.class)).hasSize(1);
      assertThat(slow.restores).as("no task was lost and restored").hasValue(restores);
    } finally {
      slow.mayFinish.complete(null);
    }
  }

  @Test
  void aLostAcknowledgementTimesOutOnASilentSystemAndAgainInReplay() {
    UpdateSettings impatient = UpdateSettings.newBuilder().setTimeoutMs(300).build();
    try (RunningPipelineStage unused = kafka.start(PipelineStages.UPDATE, USUAL, impatient);
        KafkaTopicObserver observer = observe(Topic.COMMANDS)) {
      kafka.send("mute", SQUARE, Topic.UPDATE_JOURNAL);
      for (Switch node : FourSwitchNetwork.TOPOLOGY.getSwitches()) {
        kafka.send(
            "mute", new SwitchConnected(node.getId(), 1L, EMPTY, false), Topic.UPDATE_JOURNAL);
      }
      kafka.send("mute", target(1, "B"), Topic.UPDATE_JOURNAL);

      observer.await("mute", ReadTables.class, any -> true);
    }

    JsonNode replay = replay("mute", "--journal", "update", "--list");
    assertThat(replay.get("entries"))
        .filteredOn(entry -> entry.get("outputs").findValuesAsText("type").contains("ReadTables"))
        .isNotEmpty()
        .allMatch(entry -> entry.at("/event/type").asText().equals("Tick"));
  }

  @Test
  void erasingEveryGroupsOffsetsRepeatsNoOperation() throws Exception {
    try (KafkaTopicObserver observer =
        observe(Topic.REPORTS, Topic.CHECKER_JOURNAL, Topic.COMMANDS, Topic.UPDATE_JOURNAL)) {
      try (RunningPipelineStage unused = kafka.start(PipelineStages.UPDATE, USUAL);
          SwitchBridge unusedBridge = kafka.startBridge()) {
        kafka.send("erased", SQUARE, Topic.NETWORKS, Topic.UPDATE_JOURNAL);
        apply(target(1, "B"), observer);
        apply(target(2, "C"), observer);
        apply(target(3, "B"), observer);
      }
      observer.catchUp();
      List<TableChange> changes = observer.all("erased", TableChange.class);
      List<Operation> operations = observer.all("erased", Operation.class);
      long lastSession =
          observer.all("erased", SwitchConnected.class).stream()
              .mapToLong(SwitchConnected::getSession)
              .max()
              .orElseThrow();
      eraseGroups();

      try (RunningPipelineStage unused = kafka.start(PipelineStages.UPDATE, USUAL);
          SwitchBridge unusedBridge = kafka.startBridge()) {
        for (Switch node : FourSwitchNetwork.TOPOLOGY.getSwitches()) {
          observer.await(
              "erased",
              SwitchConnected.class,
              again ->
                  again.getSwitchId().equals(node.getId()) && again.getSession() > lastSession);
        }
        apply(target(4, "B"), observer);
      }
      observer.catchUp();

      assertThat(observer.all("erased", TableChange.class)).isNotEmpty().isEqualTo(changes);
      assertThat(observer.all("erased", Operation.class)).isEqualTo(operations);
      assertThat(observer.all("erased", UpdateReport.class)).hasSize(4);
    }
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aLargeMatrixAndALargeTableDumpFitAndRestore() {
    List<Switch> switches =
        IntStream.range(0, 200)
            .mapToObj(n -> Switch.newBuilder().setId("switch-" + n).build())
            .toList();
    List<Link> star =
        switches.stream()
            .skip(1)
            .map(leaf -> FourSwitchNetwork.link("switch-0", leaf.getId(), 1))
            .toList();
    Topology topology = new Topology(switches, star);
    List<FlowDemand> flows = new ArrayList<>();
    for (Switch src : switches) {
      switches.stream()
          .filter(dst -> !dst.equals(src))
          .forEach(dst -> flows.add(FourSwitchNetwork.flow(src.getId(), dst.getId(), 0.01)));
    }
    TrafficMatrix matrix = new TrafficMatrix(1000L, 0, 1, flows);
    SwitchConnected dump =
        new SwitchConnected(
            "A",
            1L,
            new Tables(
                IntStream.range(0, 20_000).mapToObj(KafkaFaultsIT::rule).toList(),
                List.of(),
                List.of()),
            false);
    assertThat(List.of(Codec.encode(matrix).length, Codec.encode(dump).length))
        .allMatch(bytes -> bytes > 1 << 20);
    PlanningSettings ospf =
        PlanningSettings.newBuilder().setAlgorithm("ospf").setBudgetMs(null).build();

    try (KafkaTopicObserver observer =
        observe(Topic.UPDATE_JOURNAL, Topic.COMMANDS, Topic.DEAD_LETTERS)) {
      try (RunningPipelineStage unused = kafka.start(PipelineStages.UPDATE, USUAL)) {
        kafka.send("dump", SQUARE, Topic.UPDATE_JOURNAL);
        kafka.send("dump", dump, Topic.UPDATE_JOURNAL);
        awaitDecided("dump", Topic.UPDATE_JOURNAL, observer);
      }
      try (RunningPipelineStage unusedIngest = kafka.start(PipelineStages.INGEST, USUAL);
          RunningPipelineStage unusedPlanner = kafka.start(PipelineStages.TE, USUAL, ospf)) {
        kafka.send("matrix", topology, Topic.INGEST_JOURNAL);
        kafka.send("matrix", matrix, Topic.INGEST_JOURNAL);
        assertThat(observer.await("matrix", RoutingTarget.class, any -> true).getFlows())
            .hasSize(39_800);
      }
      try (RunningPipelineStage unused = kafka.start(PipelineStages.TE, USUAL, ospf)) {
        kafka.send(
            "matrix",
            new NetworkView(
                2L, view(new Topology(switches, star.subList(1, 199))).getTopology(), List.of()),
            Topic.TE_JOURNAL);

        RoutingTarget restored =
            observer.await("matrix", RoutingTarget.class, next -> next.getView() == 2);
        assertThat(restored.getFlows()).hasSize(39_800);
      }
      assertThat(observer.all("matrix", DeadLetter.class)).isEmpty();
    }
    assertThat(replay("dump", "--state", "--journal", "update").at("/states/0/rows").size())
        .isGreaterThan(20_000);
  }

  private static KafkaTopicObserver observe(Topic... topics) {
    return new KafkaTopicObserver(kafka.cluster(), topics);
  }

  /** Sends a record that no decider takes, and waits for the stage to set it aside. */
  private static void awaitDecided(String network, Topic journal, KafkaTopicObserver observer) {
    Checkpoint stray = new Checkpoint("", System.nanoTime(), 0L, List.of());
    kafka.send(network, stray, journal);
    observer.await(
        network,
        DeadLetter.class,
        letter -> Codec.decode(letter.getValue().orElseThrow().array()).equals(stray));
  }

  private static void apply(RoutingTarget target, KafkaTopicObserver observer) {
    kafka.send("erased", target, Topic.UPDATE_JOURNAL);
    UpdateReport report =
        observer.await(
            "erased", UpdateReport.class, ended -> ended.getTarget() == target.getPlan());
    assertThat(report.getOutcome()).as("%s", report).isEqualTo(Outcome.COMPLETED);
  }

  private static void eraseGroups() throws Exception {
    try (Admin admin = kafka.cluster().admin()) {
      for (GroupListing group : admin.listGroups().all().get()) {
        String id = group.groupId();
        if (!admin.describeConsumerGroups(List.of(id)).all().get().get(id).members().isEmpty()) {
          admin
              .removeMembersFromConsumerGroup(id, new RemoveMembersFromConsumerGroupOptions())
              .all()
              .get();
        }
        admin.deleteConsumerGroups(List.of(id)).all().get();
      }
    }
  }

  private static JsonNode replay(String network, Object... question) {
    List<Object> words =
        new ArrayList<>(List.of("replay", "--verify", "--json", "--network", network));
    words.addAll(List.of("--bootstrap-servers", kafka.cluster().bootstrapServers()));
    words.addAll(List.of(question));
    JsonNode answer = CommandResult.of(words.toArray()).json();
    assertThat(answer.get("differences").asInt()).isZero();
    return answer;
  }

  private static NetworkView view(Topology topology) {
    return new NetworkView(
        1L, LinkBundles.topologyOf(LinkBundles.inventoryOf(topology)), List.of());
  }

  private static RoutingTarget target(long plan, String via) {
    FlowRoute route =
        FlowRoute.newBuilder()
            .setId("A>D")
            .setSrc("A")
            .setDst("D")
            .setDemandMbps(60.0)
            .setPaths(List.of(new PathRate(List.of("A", via, "D"), 60.0)))
            .build();
    return RoutingTarget.newBuilder()
        .setPlan(plan)
        .setInterval(plan)
        .setIntervalTimeMs(plan)
        .setView(1)
        .setCause("interval")
        .setFlows(List.of(route))
        .build();
  }

  private static Rule rule(int number) {
    return Rule.newBuilder()
        .setTable(1)
        .setPriority(1 + number)
        .setMatch(
            List.of(
                FieldMatches.exact(Field.METADATA, Long.MAX_VALUE - number),
                FieldMatches.exact(Field.IPV4_SRC, 0x0A00_0000L + number),
                FieldMatches.exact(Field.IPV4_DST, 0x0B00_0000L + number),
                FieldMatches.exact(Field.PROTOCOL, 6),
                FieldMatches.exact(Field.SRC_PORT, 30_000 + number),
                FieldMatches.exact(Field.DST_PORT, 30_000 + number)))
        .setActions(List.of(new Action(ActionKind.OUTPUT, 1L, null)))
        .build();
  }

  /** The real planner, whose work waits until the test lets it go. */
  private static final class SlowPlanner {
    final CompletableFuture<Void> began = new CompletableFuture<>();
    final CompletableFuture<Void> mayFinish = new CompletableFuture<>();
    final AtomicInteger restores = new AtomicInteger();

    PipelineStage stage() {
      return new PipelineStage(
          "te", Topic.TE_JOURNAL, rows -> slowed(PipelineStages.TE.restorer().apply(rows)));
    }

    private Decider slowed(Decider planner) {
      restores.incrementAndGet();
      return entry -> {
        Decision decision = planner.decide(entry);
        decision.backgroundTasks().replaceAll(this::slowed);
        return decision;
      };
    }

    private Decision.BackgroundTask slowed(Decision.BackgroundTask work) {
      return new Decision.BackgroundTask(
          work.name(),
          () -> {
            began.complete(null);
            mayFinish.join();
            return work.task().get();
          });
    }
  }
}
