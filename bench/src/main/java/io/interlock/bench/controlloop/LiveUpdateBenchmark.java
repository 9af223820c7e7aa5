package io.interlock.bench.controlloop;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PlanningSettings;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * The same changes of routes made twice: live, through Kafka onto emulated switches, and in virtual
 * time as {@code interlock update} makes them. The scheduler and a bridge must be running.
 */
final class LiveUpdateBenchmark {
  private static final int SWITCHES = 30;
  private static final int LINKS = 60;

  /** Shortest paths would overload the network, so that many flows are split and moved. */
  private static final double LOAD = 3;

  /**
   * One change. Live time runs from the target's arrival to the last acknowledgement's, and so
   * includes the planning before the first operation, which virtual time leaves out.
   */
  record Change(long operations, double liveMs, double planningMs, double virtualMs) {
    double ratio() {
      return liveMs / virtualMs;
    }
  }

  private LiveUpdateBenchmark() {}

  static List<Change> run(BenchmarkBroker broker, String network, int changes) {
    Topology topology =
        LinkBundles.topologyOf(
            LinkBundles.inventoryOf(
                TopologyGenerator.generate(
                    TopologyGenerator.Shape.WAN, SWITCHES, LINKS, 10_000, 1)));
    List<List<FlowRoute>> routings = routings(new Network(topology), changes + 1);
    List<Change> made = new ArrayList<>();
    try (KafkaTopicFollower reports =
        new KafkaTopicFollower(broker.cluster(), List.of(Topic.REPORTS))) {
      reports.skipHistory();
      broker.send(
          network, new NetworkView(1L, topology, List.of()), Topic.NETWORKS, Topic.UPDATE_JOURNAL);
      apply(broker, network, reports, 1, routings.get(0));
      for (int change = 1; change <= changes; change++) {
        UpdateRehearsal rehearsal =
            new UpdateRehearsal(
                topology,
                routings.get(change - 1),
                routings.get(change),
                UpdateRehearsal.bareSettings().build());
        rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
        double virtualMs = rehearsal.finish().updateMs();
        try (KafkaTopicFollower commands =
            new KafkaTopicFollower(broker.cluster(), List.of(Topic.COMMANDS))) {
          commands.skipHistory();
          UpdateReport live = apply(broker, network, reports, change + 1, routings.get(change));
          made.add(
              new Change(
                  live.getOperations(),
                  (double) (live.getEndedMs() - live.getStartedMs()),
                  (double) (firstSentMs(commands) - live.getStartedMs()),
                  virtualMs));
        }
      }
    }
    return made;
  }

  private static List<List<FlowRoute>> routings(Network network, int count) {
    PlanningSettings settings = PlanningSettings.newBuilder().build();
    List<List<FlowRoute>> routings = new ArrayList<>();
    for (int seed = 0; seed < count; seed++) {
      List<FlowDemand> demands =
          TrafficMatrixGenerator.atLoad(
              network,
              TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), seed),
              LOAD);
      routings.add(RoutingPlanner.fresh(network, demands, settings).flows());
    }
    return routings;
  }

  private static UpdateReport apply(
      BenchmarkBroker broker,
      String network,
      KafkaTopicFollower reports,
      long plan,
      List<FlowRoute> flows) {
    broker.send(
        network,
        new RoutingTarget(plan, plan, plan, 1L, "bench", flows, List.of(), List.of()),
        Topic.UPDATE_JOURNAL);
    return awaitCompleted(reports, network);
  }

  private static long firstSentMs(KafkaTopicFollower commands) {
    List<ReceivedRecord> sent = commands.poll(Duration.ofMinutes(1));
    if (sent.isEmpty()) {
      throw new CommandFailedException("a live update sent no operation");
    }
    return sent.get(0).last().timeMs();
  }

  static UpdateReport awaitCompleted(KafkaTopicFollower reports, String network) {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(1));
    while (Instant.now().isBefore(deadline)) {
      for (ReceivedRecord received : reports.poll(Duration.ofMillis(100))) {
        if (received.network().equals(network) && received.value() instanceof UpdateReport report) {
          if (report.getOutcome() != Outcome.COMPLETED) {
            throw new CommandFailedException(
                "a live update did not complete: " + report.getReason().orElse(""));
          }
          return report;
        }
      }
    }
    throw new CommandFailedException("a live update did not end within a minute");
  }
}
