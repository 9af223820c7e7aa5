package io.interlock.update.routing;

import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import io.interlock.update.ordering.FlowMove;
import io.interlock.update.ordering.LinkAndTableUsage;
import io.interlock.update.ordering.TrafficShift;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Gives priority to the moves that end present overload or loss: traffic above a link's capacity,
 * and traffic that a cut or broken tunnel is dropping. The moves that relieve the most per
 * operation go first.
 */
final class CongestionRelief {
  /**
   * Lowering a rate limit is worth an extra operation if it removes this share of some link's
   * overload.
   */
  private static final double MIN_RELIEF_SHARE = 0.01;

  private final TunnelAndWeightBuilder placer;
  private final Network network;
  private final List<FlowDiff> diffs;
  private final SettledFlows settled;

  /** Each link's load above its capacity: at first, and once the shifts chosen so far are made. */
  private final long[] excessAtStart;

  private final long[] excess;

  CongestionRelief(TunnelAndWeightBuilder placer, List<FlowDiff> diffs, SettledFlows settled) {
    this.placer = placer;
    this.network = placer.network();
    this.diffs = diffs;
    this.settled = settled;
    excess = settled.load.clone();
    diffs.forEach(diff -> diff.from().load().addTo(excess));
    for (int link = 0; link < excess.length; link++) {
      double capacityMbps = network.capacityMbps(link) * (1 + FlowRates.TOLERANCE);
      excess[link] =
          capacityMbps > 0 ? excess[link] - LinkAndTableResources.units(capacityMbps) : 0;
    }
    excessAtStart = excess.clone();
  }

  /**
   * Lowers at once the rate limit of flows that cross an overloaded link and have a lower target
   * rate, without waiting for the tunnels and the room that their moves need. That costs an extra
   * operation, so it is skipped where it would make the ingress the busiest switch. Returns the
   * moves that remain.
   */
  List<FlowMove> lowerLimits(
      List<FlowMove> moves, LinkAndTableUsage usage, MakeBeforeBreakSteps writer) {
    List<TrafficShift> limits =
        new ArrayList<>(
            moves.stream().flatMap(move -> lowerLimitShift(move, usage).stream()).toList());
    if (limits.isEmpty()) {
      return moves;
    }
    double[] workMs = workMs(moves);
    double busiestMs = Arrays.stream(workMs).max().orElse(0);
    limits.sort(Comparator.comparingDouble(limit -> -relievedMbps(limit.change())));
    Map<Integer, FlowMove> left = new HashMap<>();
    for (TrafficShift limit : limits) {
      FlowMove move = limit.move();
      int ingress = diffs.get(move.flow()).flow().ingress;
      double withLimitMs = workMs[ingress] + network.node(ingress).getModifyMs();
      if (withLimitMs < busiestMs && isWorthwhile(limit.change())) {
        workMs[ingress] = withLimitMs;
        writer.write(limit, null).markUrgent(applyRelief(limit.change()));
        left.put(
            move.flow(),
            new FlowMove(move.flow(), move.weight(), limit.to(), move.to(), move.guaranteedMbps()));
      }
    }
    return moves.stream().map(move -> left.getOrDefault(move.flow(), move)).toList();
  }

  /**
   * Marks as urgent the flows that are losing traffic, and enough others to end the overload of
   * each link.
   */
  void markUrgentMoves(List<FlowMove> moves, MakeBeforeBreakSteps writer) {
    List<TrafficShift> candidates =
        new ArrayList<>(
            moves.stream()
                .filter(move -> isDisrupted(move) || isOverloading(move))
                .map(FlowMove::asOneShift)
                .toList());
    candidates.sort(
        Comparator.comparingDouble(
            shift -> -(relievedMbps(shift.change()) + lostMbps(shift.move())) / operations(shift)));
    for (TrafficShift shift : candidates) {
      double urgencyMbps =
          (applyRelief(shift.change()) + lostMbps(shift.move())) / operations(shift);
      if (urgencyMbps > 0 || isDisrupted(shift.move())) {
        writer.markUrgent(shift.move().flow(), urgencyMbps);
      }
    }
  }

  /** A shift to the target's rate on the flow's present paths, if that adds load to no link. */
  private Optional<TrafficShift> lowerLimitShift(FlowMove move, LinkAndTableUsage usage) {
    double rateMbps = move.to().rateMbps();
    if (rateMbps >= move.from().rateMbps()
        || move.from().paths().isEmpty()
        || !isOverloading(move)
        || (operations(move.asOneShift()) == 1 && usage.fits(move.asOneShift()))) {
      return Optional.empty();
    }
    double scale = rateMbps / FlowRates.rateMbps(move.from().paths());
    List<PathRate> paths =
        move.from().paths().stream()
            .map(path -> new PathRate(path.getNodes(), path.getRateMbps() * scale))
            .toList();
    TrafficShift limit = TrafficShift.of(move, move.from(), placer.place(paths, rateMbps));
    LinkLoadVector change = limit.change();
    boolean onlyLowersLoad =
        operations(limit) == 1
            && limit.linksToCheck().isEmpty()
            && IntStream.range(0, change.size()).allMatch(at -> change.amount(at) < 0);
    return onlyLowersLoad ? Optional.of(limit) : Optional.empty();
  }

  /**
   * The time that each switch spends on the moves: setting weights, and adding and deleting
   * tunnels.
   */
  private double[] workMs(List<FlowMove> moves) {
    double[] workMs = new double[network.switchCount()];
    BitSet counted = new BitSet();
    settled.tunnels.forEach(kept -> counted.set(kept.number));
    diffs.forEach(
        diff ->
            diff.to().tunnels().stream()
                .filter(Tunnel::isIntact)
                .forEach(kept -> counted.set(kept.number)));
    for (FlowMove move : moves) {
      int ingress = diffs.get(move.flow()).flow().ingress;
      workMs[ingress] += network.node(ingress).getModifyMs();
      move.to()
          .tunnels()
          .forEach(built -> addTunnelWork(built, Switch::getInsertMs, counted, workMs));
      move.from()
          .tunnels()
          .forEach(left -> addTunnelWork(left, Switch::getDeleteMs, counted, workMs));
    }
    return workMs;
  }

  private void addTunnelWork(
      Tunnel tunnel, ToDoubleFunction<Switch> costMs, BitSet counted, double[] workMs) {
    if (!counted.get(tunnel.number)) {
      counted.set(tunnel.number);
      IntStream.range(0, tunnel.hopCount())
          .map(tunnel::node)
          .filter(node -> node != Network.NONE)
          .forEach(node -> workMs[node] += costMs.applyAsDouble(network.node(node)));
    }
  }

  private boolean isOverloading(FlowMove move) {
    LinkLoadVector load = move.from().load();
    return IntStream.range(0, load.size()).anyMatch(at -> excess[load.resource(at)] > 0);
  }

  private boolean isDisrupted(FlowMove move) {
    return diffs.get(move.flow()).isDisrupted(network);
  }

  private boolean isWorthwhile(LinkLoadVector change) {
    return IntStream.range(0, change.size())
        .anyMatch(
            at ->
                relieved(change, at)
                    > Math.max(0, MIN_RELIEF_SHARE * excessAtStart[change.resource(at)]));
  }

  /** How much more the flow will deliver than its working paths do now. */
  private double lostMbps(FlowMove move) {
    return isDisrupted(move) ? move.to().rateMbps() - move.guaranteedMbps() : 0;
  }

  /** Counts the change as made, and returns how much overload it ends. */
  private double applyRelief(LinkLoadVector change) {
    double relievedMbps = relievedMbps(change);
    for (int at = 0; at < change.size(); at++) {
      excess[change.resource(at)] -= relieved(change, at);
    }
    return relievedMbps;
  }

  private double relievedMbps(LinkLoadVector change) {
    return LinkAndTableResources.mbps(
        IntStream.range(0, change.size()).mapToLong(at -> relieved(change, at)).sum());
  }

  private long relieved(LinkLoadVector change, int at) {
    return Math.max(0, Math.min(excess[change.resource(at)], -change.amount(at)));
  }

  /**
   * How many operations a shift takes: one for the weights, and one for each hop of a tunnel that
   * is not in place.
   */
  private static int operations(TrafficShift shift) {
    return 1
        + shift.to().tunnels().stream()
            .filter(tunnel -> !tunnel.isIntact())
            .mapToInt(Tunnel::hopCount)
            .sum();
  }
}
