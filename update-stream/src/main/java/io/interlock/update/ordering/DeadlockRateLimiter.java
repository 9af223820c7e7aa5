package io.interlock.update.ordering;

import io.interlock.records.PathRate;
import io.interlock.schemas.network.FlowRates;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Breaks a deadlock by rate-limiting a flow that holds room which other moves lack. It prefers
 * flows that are already limited, then the lowest weight, then whichever unblocks the most moves.
 *
 * <p>A flow is first limited only as far as one waiting move needs. After that it leaves its old
 * paths altogether, and holds nothing that its target would not. The targets fit together, so this
 * always ends with every flow restored.
 */
final class DeadlockRateLimiter {
  /** How many candidates are compared by simulating what limiting each would unblock. */
  private static final int MAX_COMPARED = 12;

  /** With more moves stuck than this, the first candidate is taken. */
  private static final int MAX_STUCK_TO_SIMULATE = 300;

  /** A flow is not left on a new path with less than this share of its rate. */
  private static final double MIN_SHARE = 0.01;

  private static final double MARGIN = 1e-7;

  private record Option(int rank, TrafficShift shift, boolean vacates) {}

  private final GreedyMovePass pass;
  private final TunnelAndWeightBuilder placer;
  private final BitSet limited = new BitSet();
  private final BitSet vacated = new BitSet();

  DeadlockRateLimiter(GreedyMovePass pass, TunnelAndWeightBuilder placer) {
    this.pass = pass;
    this.placer = placer;
  }

  int limitedCount() {
    return limited.cardinality();
  }

  /**
   * Limits one flow. Returns false if none can be limited without more than {@code most} flows
   * being so.
   */
  boolean limitOneFlow(int most) {
    int[] pending = pass.pending();
    long[] leastLack = new long[pass.usage.resourceCount()];
    int[] waiting = new int[leastLack.length];
    Arrays.fill(leastLack, Long.MAX_VALUE);
    for (int rank : pending) {
      TrafficShift remainder = pass.remainder(rank);
      int resource = pass.usage.blockingResource(remainder);
      if (resource != LinkAndTableUsage.NONE) {
        long lack = Math.max(1, remainder.change().on(resource)) - pass.usage.free(resource);
        leastLack[resource] = Math.min(leastLack[resource], lack);
        waiting[resource]++;
      }
    }
    List<Option> options = new ArrayList<>();
    for (int rank : candidates(pending, waiting, limitedCount() < most)) {
      TrafficShift remainder = pass.remainder(rank);
      if (!limited.get(rank)) {
        limitOnOldPaths(remainder, leastLack)
            .ifPresent(shift -> options.add(new Option(rank, shift, false)));
      }
      TrafficShift stopFlow =
          TrafficShift.of(remainder.move(), remainder.from(), FlowPlacement.UNROUTED);
      limitOnTargetPaths(remainder).ifPresent(shift -> options.add(new Option(rank, shift, true)));
      options.add(new Option(rank, stopFlow, true));
    }
    if (options.isEmpty()) {
      return false;
    }
    Option best =
        pending.length > MAX_STUCK_TO_SIMULATE ? options.get(0) : bestBySimulation(options);
    limited.set(best.rank(), limited.get(best.rank()) || best.shift().limitsRate());
    vacated.set(best.rank(), best.vacates() || !best.shift().limitsRate());
    pass.applyPart(best.rank(), best.shift());
    return true;
  }

  private List<Integer> candidates(int[] pending, int[] waiting, boolean mayAddOne) {
    int[] unblocked = new int[pending[pending.length - 1] + 1];
    List<Integer> holders = new ArrayList<>();
    for (int rank : pending) {
      pass.usage.forEachClaim(
          pass.remainder(rank),
          (resource, amount) -> unblocked[rank] += amount < 0 ? waiting[resource] : 0);
      if (unblocked[rank] > 0 && !vacated.get(rank) && (mayAddOne || limited.get(rank))) {
        holders.add(rank);
      }
    }
    Comparator<Integer> byPreference =
        Comparator.<Integer, Boolean>comparing(rank -> !limited.get(rank))
            .thenComparingDouble(rank -> pass.remainder(rank).move().weight());
    holders.sort(byPreference.thenComparingInt(rank -> -unblocked[rank]));
    return holders.stream()
        .limit(pending.length > MAX_STUCK_TO_SIMULATE ? 1 : MAX_COMPARED)
        .filter(rank -> byPreference.compare(rank, holders.get(0)) == 0)
        .toList();
  }

  private Option bestBySimulation(List<Option> options) {
    Option best = options.get(0);
    int fewest = Integer.MAX_VALUE;
    for (Option option : options) {
      int left = pass.pendingAfter(option.rank(), option.shift());
      if (left < fewest || (left == fewest && lostMbps(option) < lostMbps(best))) {
        best = option;
        fewest = left;
      }
    }
    return best;
  }

  private static double lostMbps(Option option) {
    return option.shift().move().guaranteedMbps() - option.shift().to().rateMbps();
  }

  /**
   * A shift that keeps the flow on its paths at a lower rate. On each link it sheds the least that
   * would unblock one waiting move.
   */
  private Optional<TrafficShift> limitOnOldPaths(TrafficShift remainder, long[] leastLack) {
    FlowPlacement from = remainder.from();
    double kept = 1;
    for (int at = 0; at < from.load().size(); at++) {
      int link = from.load().resource(at);
      if (leastLack[link] != Long.MAX_VALUE && remainder.change().on(link) < 0) {
        kept = Math.min(kept, 1 - (double) leastLack[link] / from.load().amount(at) - MARGIN);
      }
    }
    return kept < 1 ? scaled(remainder, from, kept) : Optional.empty();
  }

  /** A shift to the flow's target paths, at the rate that they have room for. */
  private Optional<TrafficShift> limitOnTargetPaths(TrafficShift remainder) {
    LinkLoadVector wanted = remainder.to().load();
    double share = 1;
    for (int at = 0; at < wanted.size(); at++) {
      int link = wanted.resource(at);
      long room = Math.max(0, pass.usage.free(link)) + remainder.from().load().on(link);
      share = Math.min(share, (double) room / wanted.amount(at) - MARGIN);
    }
    return scaled(remainder, remainder.to(), share);
  }

  private Optional<TrafficShift> scaled(TrafficShift remainder, FlowPlacement model, double share) {
    if (share < MIN_SHARE) {
      return Optional.empty();
    }
    List<PathRate> paths =
        model.paths().stream()
            .map(path -> new PathRate(path.getNodes(), path.getRateMbps() * share))
            .toList();
    return Optional.of(placer.place(paths, FlowRates.rateMbps(paths)))
        .filter(FlowPlacement::canBeBuilt)
        .map(part -> TrafficShift.of(remainder.move(), remainder.from(), part))
        .filter(pass.usage::fits);
  }
}
