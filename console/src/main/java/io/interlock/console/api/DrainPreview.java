package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.console.tables.SiteAddresses;
import io.interlock.policy.PolicyDrainForecast;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.PathRate;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.FallbackPaths;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.OperatorDrains;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a drain or an undrain would do. The planner's own decider works it out, on a copy of its
 * rows, around what the policy stage would then reserve.
 *
 * @param refusal why it would be refused unless forced
 * @param flowsMoved the flows whose paths or shares would change
 * @param flowsCutOff the flows that have a path now and would have none
 * @param cannotLeave what would stay on any drained link or switch, for want of another way
 */
public record DrainPreview(
    String action,
    @Nullable String refusal,
    long flowsMoved,
    long flowsCutOff,
    List<DrainOccupant> cannotLeave,
    TrafficTotals before,
    NetworkLoadMap after) {

  /**
   * Throws a {@link OperatorCommandRefusedException} if the planner would refuse even a forced
   * drain.
   */
  public static DrainPreview of(Drain drain, MonitoredNetwork network, PipelineStage planner) {
    SortedMap<String, SpecificRecord> rows = new TreeMap<>(network.plannerRows());
    Decision decision = planner.restorer().apply(rows).decide(command(drain, false));
    Optional<String> refusal = refusalOf(decision);
    if (refusal.isPresent()) {
      decision = planner.restorer().apply(rows).decide(command(drain, true));
      if (refusalOf(decision).isPresent()) {
        throw new OperatorCommandRefusedException(refusal.get());
      }
    }
    NetworkTrafficLoad before = network.installed();
    SchedulerStatusSnapshot scheduler = network.scheduler();
    NetworkView view =
        new NetworkView(
            rowOf(NetworkView.class, rows).orElseThrow().getVersion() + 1,
            before.network().topology(),
            network.withConfigured(drainsAfter(decision)));
    PolicyDrainForecast policies = PolicyDrainForecast.of(network.policyRows(), view);
    List<LinkLoad> loads =
        Stream.concat(scheduler.reservedBesideProgram().stream(), policies.loads().stream())
            .toList();
    boolean fallback =
        rowOf(ReservedCapacity.class, rows).map(ReservedCapacity::getFallback).orElse(true);
    rows.replaceAll(
        (key, row) ->
            row instanceof ReservedCapacity held
                ? ReservedCapacity.newBuilder(held)
                    .setTaken(loads)
                    .setRequested(loads)
                    .setSlots(List.of())
                    .build()
                : row);
    Optional<RoutingTarget> target =
        plan(planner.restorer().apply(rows), command(drain, refusal.isPresent()));
    NetworkTrafficLoad after =
        new NetworkTrafficLoad(
            new Network(view),
            target.map(RoutingTarget::getFlows).orElse(List.of()),
            target.map(RoutingTarget::getOnFallback).orElse(List.of()),
            loads);
    Map<String, Map<List<String>, Long>> now = new HashMap<>();
    before.routes().forEach(route -> now.put(route.getId(), shares(before.pathsOf(route))));
    List<FlowRoute> moved =
        after.routes().stream()
            .filter(
                route ->
                    !shares(after.pathsOf(route)).equals(now.getOrDefault(route.getId(), Map.of())))
            .toList();
    return new DrainPreview(
        OperatorDrains.describe(drain),
        refusal.orElse(null),
        moved.size(),
        moved.stream()
            .filter(route -> after.forwardingOf(route) == NetworkTrafficLoad.Forwarding.DROPPED)
            .count(),
        staying(after, fallback, policies),
        TrafficTotals.of(before, scheduler.absent()),
        NetworkLoadMap.of(after));
  }

  static List<DrainOccupant> staying(
      NetworkTrafficLoad after, boolean fallback, PolicyDrainForecast policies) {
    Network network = after.network();
    Predicate<PathRate> crosses =
        path ->
            network.drains().stream()
                .anyMatch(drain -> DrainOccupant.crosses(drain, path.getNodes()));
    List<String> flows =
        after.routes().stream()
            .filter(route -> after.pathsOf(route).stream().anyMatch(crosses))
            .map(FlowRoute::getId)
            .toList();
    return Stream.of(
            DrainOccupant.named("flows", "flow", flows),
            DrainOccupant.named(
                "fallback", "fallback pair", fallback ? stayingPairs(network) : List.of()),
            DrainOccupant.named("program", "program route", policies.routes()),
            DrainOccupant.named("streams", "stream", policies.streams()))
        .flatMap(Optional::stream)
        .toList();
  }

  private static List<String> stayingPairs(Network network) {
    FallbackPaths paths = new FallbackPaths(network);
    SiteAddresses sites = new SiteAddresses(network);
    List<String> pairs = new ArrayList<>();
    for (int src = 0; src < network.switchCount(); src++) {
      for (int dst = 0; dst < network.switchCount(); dst++) {
        if (!sites.samplesAt(dst).isEmpty() && network.crossesDrain(paths.between(src, dst))) {
          pairs.add(network.node(src).getId() + ">" + network.node(dst).getId());
        }
      }
    }
    return pairs;
  }

  private static JournalEntry command(Drain drain, boolean force) {
    Drain given = Drain.newBuilder(drain).setForce(force).build();
    return new JournalEntry(0, 0, new Control("", "preview", given));
  }

  /** The target that the command leads to; none if there are no demands yet. */
  private static Optional<RoutingTarget> plan(Decider planner, JournalEntry command) {
    return planner.decide(command).backgroundTasks().stream()
        .map(solve -> planner.decide(new JournalEntry(1, 0, solve.task().get())))
        .flatMap(solved -> solved.outputs(RoutingTarget.class).stream())
        .findFirst();
  }

  private static <T> Optional<T> rowOf(Class<T> type, Map<String, SpecificRecord> rows) {
    return rows.values().stream().filter(type::isInstance).map(type::cast).findFirst();
  }

  private static Optional<String> refusalOf(Decision decision) {
    return decision.outputs(ControlResult.class).get(0).getRefusal();
  }

  private static OperatorDrains drainsAfter(Decision decision) {
    return decision.changes().stream()
        .map(Decision.RowChange::value)
        .filter(DrainList.class::isInstance)
        .map(row -> new OperatorDrains((DrainList) Objects.requireNonNull(row)))
        .findFirst()
        .orElseThrow();
  }

  /** Each path's part of the flow, in thousandths. */
  private static Map<List<String>, Long> shares(List<PathRate> paths) {
    double totalMbps = FlowRates.rateMbps(paths);
    Map<List<String>, Long> shares = new HashMap<>();
    paths.forEach(
        path -> shares.put(path.getNodes(), Math.round(1000 * path.getRateMbps() / totalMbps)));
    return shares;
  }
}
