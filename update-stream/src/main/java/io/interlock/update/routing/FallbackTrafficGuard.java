package io.interlock.update.routing;

import io.interlock.update.forwarding.FallbackRoutePlanner;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.ordering.FlowMove;
import io.interlock.update.ordering.LinkAndTableUsage;
import io.interlock.update.ordering.TrafficShift;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Keeps the flows that take the fallback from congesting a link. They have no meter, so room is
 * found for their whole demand before the fallback moves them, and before a flow joins them. One
 * that does not fit is dropped at its ingress until it does.
 */
final class FallbackTrafficGuard {
  private final PlanningSnapshot snapshot;
  private final List<FlowDiff> diffs;
  private final LinkAndTableUsage usage;
  private final MakeBeforeBreakSteps writer;

  /** By flow, where the steps added here have left it. */
  private final Map<Integer, FlowPlacement> placements = new HashMap<>();

  private final List<FlowMove> waiting = new ArrayList<>();
  private final Set<Integer> interrupted = new HashSet<>();
  private boolean addedLoad;

  FallbackTrafficGuard(
      PlanningSnapshot snapshot,
      List<FlowDiff> diffs,
      LinkAndTableUsage usage,
      MakeBeforeBreakSteps writer) {
    this.snapshot = snapshot;
    this.diffs = diffs;
    this.usage = usage;
    this.writer = writer;
  }

  /**
   * The switches whose fallback routes must stay as they are. Changing them would move a flow onto
   * a link without room, and that flow's ingress cannot be told to drop it.
   */
  static Set<Integer> destinationsToFreeze(PlanningSnapshot snapshot, List<FlowDiff> diffs) {
    List<FlowDiff> unstoppable =
        diffs.stream()
            .filter(diff -> !snapshot.isReachable(diff.flow().ingress) && diff.isMovedByFallback())
            .toList();
    if (unstoppable.isEmpty()) {
      return Set.of();
    }
    long[] load = new long[snapshot.network().linkCount()];
    diffs.forEach(diff -> diff.maxLoad().max(diff.unmoved().load()).addTo(load));
    Set<Integer> frozen = new HashSet<>();
    for (FlowDiff diff : unstoppable) {
      LinkLoadVector most = diff.unmoved().load();
      for (int at = 0; at < most.size(); at++) {
        int link = most.resource(at);
        long room =
            LinkAndTableResources.units(snapshot.network().capacityMbps(link))
                - snapshot.othersUse().get(link);
        if (most.amount(at) > diff.from().minLoad().on(link) && load[link] > room) {
          frozen.add(diff.flow().egress());
        }
      }
    }
    return frozen;
  }

  /** Adds the steps that must end before the fallback changes under any flow. */
  void prepareForChanges(FallbackRoutePlanner fallback) {
    List<Integer> moved =
        new ArrayList<>(
            IntStream.range(0, diffs.size())
                .filter(flow -> diffs.get(flow).isMovedByFallback())
                .boxed()
                .toList());
    moved.sort(
        Comparator.<Integer, Boolean>comparing(
                flow -> snapshot.isReachable(diffs.get(flow).flow().ingress))
            .thenComparing(
                flow -> FlowClassifiers.specificity(diffs.get(flow).flow().note),
                Comparator.reverseOrder())
            .thenComparingDouble(flow -> -MoveAdmission.weight(diffs.get(flow))));
    for (int flow : moved) {
      fallback.changeOnlyAfter(diffs.get(flow).flow().egress(), takeRoomOrDrop(flow));
    }
  }

  /** The switches whose fallback routes could change only by dropping a flow that arrives now. */
  Set<Integer> destinationsWithInterruptedFlows() {
    return interrupted;
  }

  /** The move as it remains after the steps added here. */
  FlowMove remainderOf(FlowMove move) {
    FlowPlacement from = placements.get(move.flow());
    return from == null
        ? move
        : new FlowMove(
            move.flow(),
            move.weight(),
            from,
            move.to(),
            Math.min(move.guaranteedMbps(), from.rateMbps()));
  }

  /** Moves a flow that is to have no tunnel. If the fallback has no room for it yet, it waits. */
  void leaveTunnels(FlowMove move, UpdateStepBuilder fallbackInPlace) {
    if (usage.fits(move.asOneShift())) {
      writer.write(move.asOneShift(), fallbackInPlace);
      addedLoad |= move.to().load().size() > 0;
    } else {
      if (snapshot.isReachable(diffs.get(move.flow()).flow().ingress)) {
        writer.write(TrafficShift.of(move, move.from(), FlowPlacement.UNROUTED), null);
        waiting.add(new FlowMove(move.flow(), move.weight(), FlowPlacement.UNROUTED, move.to(), 0));
      } else {
        waiting.add(move);
      }
    }
  }

  /** Whether some step added here takes room on a link, or some flow still waits to. */
  boolean takesRoom() {
    return addedLoad || !waiting.isEmpty();
  }

  /**
   * Lets the flows that wait take the fallback, now that the others have moved. Returns those that
   * cannot.
   */
  List<FlowMove> finish(UpdateStepBuilder fallbackInPlace) {
    List<FlowMove> left = new ArrayList<>();
    for (FlowMove move : waiting) {
      if (usage.fits(move.asOneShift())) {
        writer.write(move.asOneShift(), fallbackInPlace);
      } else {
        left.add(move);
      }
    }
    return left;
  }

  private UpdateStepBuilder takeRoomOrDrop(int flow) {
    FlowDiff diff = diffs.get(flow);
    FlowPlacement from = diff.from();
    FlowPlacement during = diff.unmoved();
    double deliveredMbps =
        diff.flow().fallbackTraffic().deliversNow() ? diff.flow().note.getOfferedMbps() : 0;
    FlowMove move =
        new FlowMove(
            flow,
            MoveAdmission.weight(diff),
            from,
            diff.to(),
            Math.min(deliveredMbps, diff.to().rateMbps()));
    TrafficShift room =
        TrafficShift.of(
            move,
            FlowPlacement.onFallback(
                0, from.load(), diff.staysOnFallback() ? from.minLoad() : from.load()),
            FlowPlacement.onFallback(0, during.load(), LinkLoadVector.NONE));
    if (usage.fits(room) || !snapshot.isReachable(diff.flow().ingress)) {
      placements.put(flow, during);
      addedLoad = true;
      return writer.takeRoom(room);
    }
    if (move.guaranteedMbps() > 0) {
      interrupted.add(diff.flow().egress());
    }
    placements.put(flow, FlowPlacement.UNROUTED);
    return writer.write(TrafficShift.of(move, from, FlowPlacement.UNROUTED), null);
  }
}
