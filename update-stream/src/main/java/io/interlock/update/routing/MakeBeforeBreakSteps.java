package io.interlock.update.routing;

import io.interlock.records.OperationKind;
import io.interlock.records.PathRate;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.RoutingEntryFormat;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.forwarding.TunnelRegistry;
import io.interlock.update.ordering.FlowMoveSchedule;
import io.interlock.update.ordering.LinkAndTableUsage;
import io.interlock.update.ordering.TrafficShift;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Turns traffic shifts into make-before-break steps. A tunnel is built before a flow's weights send
 * traffic into it, and deleted after every flow has left it and its packets have drained.
 */
final class MakeBeforeBreakSteps {
  private final PlanningSnapshot snapshot;
  private final UpdatePlanBuilder builder;
  private final TunnelRegistry tunnels;
  private final List<FlowDiff> diffs;
  private final LinkAndTableUsage usage;

  private final String tunnelNoun;

  /** By switch: the steps that except inner prefixes from the rules of flows to outer ones. */
  private final List<List<UpdateStepBuilder>> nestedPrefixSteps;

  /** By tunnel: the steps that put it in place, and those that take flows off it. */
  private final Map<Integer, List<UpdateStepBuilder>> builds = new HashMap<>();

  private final Map<Integer, List<UpdateStepBuilder>> departures = new HashMap<>();

  /** By flow: its entries after the steps so far, and the last of those steps. */
  private final FlowIngressEntries[] installed;

  private final @Nullable UpdateStepBuilder[] lastStep;
  private final BitSet rateLimited = new BitSet();

  /** For each urgent flow, the overload or loss that moving it ends, in Mbit/s per operation. */
  private final Map<Integer, Double> urgencyByFlow = new HashMap<>();

  /** The steps of the stage that is being written, and what they all wait for. */
  private List<UpdateStepBuilder> stage = new ArrayList<>();

  private @Nullable UpdateStepBuilder previousStageEnd;

  MakeBeforeBreakSteps(
      PlanningSnapshot snapshot,
      UpdatePlanBuilder builder,
      TunnelRegistry tunnels,
      String tunnelNoun,
      List<FlowDiff> diffs,
      LinkAndTableUsage usage,
      List<List<UpdateStepBuilder>> nestedPrefixSteps) {
    this.nestedPrefixSteps = nestedPrefixSteps;
    this.snapshot = snapshot;
    this.builder = builder;
    this.tunnels = tunnels;
    this.diffs = diffs;
    this.usage = usage;

    this.tunnelNoun = tunnelNoun;
    installed = diffs.stream().map(diff -> diff.flow().expected).toArray(FlowIngressEntries[]::new);
    lastStep = new UpdateStepBuilder[installed.length];
    for (int flow = 0; flow < installed.length; flow++) {
      adoptInFlight(flow);
    }
  }

  /**
   * Accounts for a flow's operation in flight. Until it is acknowledged, the flow holds the links
   * and tunnels of both its old and its new entries.
   */
  private void adoptInFlight(int number) {
    FlowDiff diff = diffs.get(number);
    IngressFlowState flow = diff.flow();
    if (flow.acknowledged.equals(flow.expected) || !snapshot.isReachable(flow.ingress)) {
      return;
    }
    List<UpdateStepBuilder> writers = new ArrayList<>();
    for (FlowIngressEntries state : List.of(flow.acknowledged, flow.expected)) {
      for (TableEntry entry : state.entries()) {
        addIfPresent(writers, builder.lastWriter(flow.ingress, TableEntries.identity(entry)));
      }
    }
    UpdateStepBuilder acknowledged = builder.pause("weights-in-place", 0, writers);
    acknowledged.describe(flow.note.getId(), List.of());
    claim(acknowledged, diff.from().load().minus(diff.maxLoad()));
    diff.possibleTunnels().forEach(tunnel -> departures(tunnel).add(acknowledged));
    lastStep[number] = acknowledged;
  }

  /** Removes the tunnels that no flow uses or is bound for. */
  void removeIdleTunnels() {
    for (Tunnel tunnel : tunnels.all()) {
      if (tunnel.tag() != 0 && usage.removeIfIdle(tunnel)) {
        remove(tunnel);
      }
    }
  }

  /** Makes the flow's later steps urgent, ahead of steps that relieve less. */
  void markUrgent(int flow, double urgencyMbps) {
    urgencyByFlow.put(flow, urgencyMbps);
  }

  void write(FlowMoveSchedule schedule) {
    List<Tunnel> emptied = new ArrayList<>();
    if (schedule.buildsFirst()) {
      schedule.stages().stream()
          .flatMap(List::stream)
          .flatMap(shift -> shift.to().tunnels().stream())
          .filter(tunnel -> !tunnel.isDroppingTraffic())
          .forEach(tunnel -> build(tunnel, null));
    }
    for (int number = 0; number < schedule.stages().size(); number++) {
      if (number > 0 || schedule.buildsFirst()) {
        closeStage();
      }
      for (TrafficShift shift : schedule.stages().get(number)) {
        if (schedule.buildsFirst()) {
          setWeights(shift);
          emptied.addAll(usage.apply(shift));
        } else {
          write(shift, null);
        }
      }
    }
    if (schedule.buildsFirst()) {
      closeStage();
      emptied.stream().distinct().filter(usage::removeIfIdle).forEach(this::remove);
    }
  }

  /**
   * Adds the steps of one shift: building its new tunnels, setting its weights, and deleting the
   * tunnels that it empties. Returns the step that sets the weights, which also waits for {@code
   * first}.
   */
  UpdateStepBuilder write(TrafficShift shift, @Nullable UpdateStepBuilder first) {
    UpdateStepBuilder step = setWeights(shift);
    step.follow(first);
    usage.apply(shift).forEach(this::remove);
    return step;
  }

  /**
   * Adds a step that takes room for a shift which other steps will make, and leaves the flow's
   * entries alone. The shift's placements must have no tunnel.
   */
  UpdateStepBuilder takeRoom(TrafficShift shift) {
    UpdateStepBuilder check = awaitLinkRoom(shift);
    int number = shift.move().flow();
    UpdateStepBuilder step = builder.pause("take-room", 0, List.of());
    step.describe(diffs.get(number).flow().note.getId(), List.of());
    claim(step, shift.change());
    shift.linksToCheck().forEach(link -> step.claim(link, -1));
    step.follow(check);
    step.follow(lastStep[number]);
    lastStep[number] = step;
    usage.apply(shift);
    return step;
  }

  private void build(Tunnel tunnel, @Nullable UpdateStepBuilder first) {
    if (builds.containsKey(tunnel.number)) {
      return;
    }
    tunnels.assignTag(tunnel);
    List<UpdateStepBuilder> steps = new ArrayList<>();
    for (int hop = tunnel.hopCount() - 1; hop >= 0; hop--) {
      int node = tunnel.node(hop);
      List<Write> writes = new ArrayList<>(2);
      boolean replaces = false;
      for (TableEntry entry : tunnel.entries(hop)) {
        String identity = TableEntries.identity(entry);
        TableEntry present = builder.plannedEntry(node, identity);
        replaces = present != null;
        if (entry.equals(present)) {
          addIfPresent(steps, builder.lastWriter(node, identity));
        } else {
          writes.add(new Write(false, entry));
        }
      }
      if (!writes.isEmpty()) {
        OperationKind kind = replaces ? OperationKind.MODIFY : OperationKind.INSERT;
        UpdateStepBuilder step = operation(node, kind, "add-" + tunnel.noun(tunnelNoun), writes);
        step.follow(first);
        steps.add(step);
      }
    }
    if (!steps.isEmpty()) {
      List<PathRate> path = tunnel.displayPath();
      steps.forEach(step -> step.describe(null, path));
    }
    builds.put(tunnel.number, steps);
  }

  /**
   * Adds the steps that build the shift's missing tunnels, and returns the step that sets its
   * weights.
   */
  private UpdateStepBuilder setWeights(TrafficShift shift) {
    UpdateStepBuilder check = awaitLinkRoom(shift);
    shift
        .to()
        .tunnels()
        .forEach(tunnel -> build(tunnel, tunnel.isDroppingTraffic() ? check : null));
    int number = shift.move().flow();
    IngressFlowState flow = diffs.get(number).flow();
    // A new flow may have taken over the match of one that is leaving.
    FlowIngressEntries before =
        installed[number].withRules(
            rule -> rule.equals(builder.plannedEntry(flow.ingress, TableEntries.identity(rule))));
    installed[number] =
        flow.entriesFor(shift.to(), shift.reachesTarget(), before, shift.from().split());
    List<Write> writes = IngressWriteSequence.between(before, installed[number]);
    UpdateStepBuilder step =
        writes.isEmpty() || !snapshot.isReachable(flow.ingress)
            ? builder.pause("weights-in-place", 0, List.of())
            : operation(flow.ingress, OperationKind.MODIFY, "set-weights", writes);
    step.describe(flow.note.getId(), shift.to().paths());
    claim(step, shift.change());
    shift.linksToCheck().forEach(link -> step.claim(link, -1));
    step.follow(check);
    step.follow(lastStep[number]);
    step.follow(nestedPrefixSteps.get(flow.ingress));
    lastStep[number] = step;
    for (Tunnel tunnel : shift.to().tunnels()) {
      step.follow(builds.getOrDefault(tunnel.number, List.of()));
    }
    shift.from().tunnels().forEach(tunnel -> departures(tunnel).add(step));
    orderAfterOverlappingFlows(step, flow, shift);
    if (shift.limitsRate() && !rateLimited.get(number)) {
      rateLimited.set(number);
      step.markRateLimiting();
    }
    if (urgencyByFlow.containsKey(number)) {
      step.markUrgent(urgencyByFlow.get(number));
    }
    // A rate-limited flow is losing traffic too, so the step that restores it is urgent.
    if (rateLimited.get(number) && !shift.limitsRate()) {
      step.markUrgent(0);
    }
    return step;
  }

  /**
   * Orders this step after those of overlapping flows, since a flow without rules is carried by a
   * wider flow's. A wider flow waits until its narrower flows have their rules, and a flow that
   * deletes its rules waits for repairs to the wider flows' tunnels.
   */
  private void orderAfterOverlappingFlows(
      UpdateStepBuilder step, IngressFlowState flow, TrafficShift shift) {
    for (IngressFlowState narrower : flow.narrowerFlows) {
      if (narrower.fallsToWiderFlow(narrower.acknowledged)
          || narrower.fallsToWiderFlow(narrower.expected)) {
        // The rules on their way need not be those that this plan wants for it.
        List<Rule> rules = new ArrayList<>(narrower.expected.rules());
        rules.addAll(narrower.rules(false));
        for (Rule rule : rules) {
          step.follow(builder.lastWriter(narrower.ingress, TableEntries.identity(rule)));
        }
      }
    }
    if (shift.reachesTarget() && flow.deletesRulesAt(shift.to())) {
      for (IngressFlowState.TunnelRepair repair : flow.repairsOnWiderFlows(tunnels)) {
        repair
            .identities()
            .forEach(identity -> step.follow(builder.lastWriter(repair.node(), identity)));
      }
    }
  }

  /**
   * Adds a step that waits until each of the shift's links to check is below its limit, or returns
   * null if there are none. It waits by claiming one unit of each link, which the dispatcher grants
   * only when the link has room. The step that sets the weights releases those units.
   */
  private @Nullable UpdateStepBuilder awaitLinkRoom(TrafficShift shift) {
    if (shift.linksToCheck().isEmpty()) {
      return null;
    }
    UpdateStepBuilder check = builder.pause("check-room", 0, List.of());
    shift.linksToCheck().forEach(link -> check.claim(link, 1));
    return check;
  }

  private void remove(Tunnel tunnel) {
    builds.remove(tunnel.number);
    long drainMs = snapshot.settings().getDrainMs();
    List<UpdateStepBuilder> emptied = departures(tunnel);
    List<PathRate> path = tunnel.displayPath();
    if (drainMs > 0) {
      UpdateStepBuilder drain = builder.pause("drain", drainMs, emptied);
      drain.describe(null, path);
      emptied = List.of(drain);
    }
    for (int hop = 0; hop < tunnel.hopCount(); hop++) {
      int node = tunnel.node(hop);
      List<Write> writes =
          node == Network.NONE || !snapshot.isReachable(node) ? List.of() : deletes(tunnel, hop);
      if (!writes.isEmpty()) {
        UpdateStepBuilder step =
            operation(node, OperationKind.DELETE, "delete-" + tunnel.noun(tunnelNoun), writes);
        step.describe(null, path);
        step.follow(emptied);
      }
    }
  }

  private List<Write> deletes(Tunnel tunnel, int hop) {
    List<Write> writes = new ArrayList<>(2);
    int node = tunnel.node(hop);
    for (String identity : tunnel.identities(hop)) {
      TableEntry entry = builder.plannedEntry(node, identity);
      HeldEntry held = builder.expectedEntry(node, identity);
      if (entry != null && (held == null || RoutingEntryFormat.isManagedByRouting(held))) {
        writes.add(new Write(true, entry));
      }
    }
    return writes;
  }

  private UpdateStepBuilder operation(
      int node, OperationKind kind, String action, List<Write> writes) {
    UpdateStepBuilder step = builder.operation(node, kind, action, writes);
    step.follow(previousStageEnd);
    stage.add(step);
    return step;
  }

  private void closeStage() {
    addIfPresent(stage, previousStageEnd);
    previousStageEnd = builder.pause("stage", 0, stage);
    stage = new ArrayList<>();
  }

  private List<UpdateStepBuilder> departures(Tunnel tunnel) {
    return departures.computeIfAbsent(tunnel.number, unused -> new ArrayList<>(1));
  }

  private static void claim(UpdateStepBuilder step, LinkLoadVector change) {
    for (int at = 0; at < change.size(); at++) {
      step.claim(change.resource(at), change.amount(at));
    }
  }

  private static void addIfPresent(
      List<UpdateStepBuilder> steps, @Nullable UpdateStepBuilder step) {
    if (step != null) {
      steps.add(step);
    }
  }
}
