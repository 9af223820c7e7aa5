package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.te.Solution;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.FlowRates;
import io.interlock.te.OperatorDrains;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a drain or an undrain would do. The planner's own decider works it out, on a copy of its
 * rows.
 *
 * @param refusal why it would be refused unless forced
 * @param flowsMoved the flows whose paths or shares would change
 * @param flowsCutOff the flows that have a path now and would have none
 */
public record DrainPreview(
    String action,
    @Nullable String refusal,
    long flowsMoved,
    long flowsCutOff,
    TrafficTotals before,
    NetworkLoadMap after) {

  /**
   * Throws a {@link OperatorCommandRefusedException} if the planner would refuse even a forced
   * drain.
   */
  public static DrainPreview of(Drain drain, MonitoredNetwork network, PipelineStage planner) {
    SortedMap<String, SpecificRecord> rows = network.plannerRows();
    Decision decision = decide(drain, false, planner, rows);
    Optional<String> refusal = refusalOf(decision);
    if (refusal.isPresent()) {
      decision = decide(drain, true, planner, rows);
      if (refusalOf(decision).isPresent()) {
        throw new OperatorCommandRefusedException(refusal.get());
      }
    }
    NetworkTrafficLoad before = network.installed();
    List<FlowRoute> routes =
        decision.backgroundTasks().stream()
            .flatMap(work -> ((Solution) work.task().get()).getFlows().stream())
            .toList();
    Map<String, FlowRoute> now = new HashMap<>();
    before.routes().forEach(route -> now.put(route.getId(), route));
    List<FlowRoute> moved =
        routes.stream()
            .filter(route -> !shares(route).equals(shares(now.get(route.getId()))))
            .toList();
    return new DrainPreview(
        OperatorDrains.describe(drain),
        refusal.orElse(null),
        moved.size(),
        moved.stream()
            .filter(route -> route.getPaths().isEmpty() && NetworkTrafficLoad.demandMbps(route) > 0)
            .count(),
        TrafficTotals.of(before),
        NetworkLoadMap.of(new NetworkTrafficLoad(before.network(), routes), drainsAfter(decision)));
  }

  private static Decision decide(
      Drain drain, boolean force, PipelineStage planner, SortedMap<String, SpecificRecord> rows) {
    Control control = new Control("", "preview", Drain.newBuilder(drain).setForce(force).build());
    return planner.restorer().apply(rows).decide(new JournalEntry(0, 0, control));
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
  private static Map<List<String>, Long> shares(@Nullable FlowRoute route) {
    List<PathRate> paths = route == null ? List.of() : route.getPaths();
    double totalMbps = FlowRates.rateMbps(paths);
    Map<List<String>, Long> shares = new HashMap<>();
    paths.forEach(
        path -> shares.put(path.getNodes(), Math.round(1000 * path.getRateMbps() / totalMbps)));
    return shares;
  }
}
