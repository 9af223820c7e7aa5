package io.interlock.update.ordering;

import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds the largest part of a move that fits, without rate-limiting the flow. The part is a
 * multiple of the quantum if that moves anything, and otherwise of half the quantum, a quarter, and
 * so on.
 */
final class PartialMoveFinder {
  /** A part is at least this share of the whole move, so that parts cannot shrink for ever. */
  private static final double MIN_SHARE = 1.0 / 128;

  private static final int MAX_PARTS = 1024;

  /** Room that is left unused, relative to the flow, for the rounding of weights. */
  private static final double MARGIN = 1e-8;

  /** A path grows by more than this share of the flow, or not at all. */
  private static final double MIN_GROWTH_SHARE = 1e-4;

  private final TunnelAndWeightBuilder placer;
  private final Network network;
  private final double quantum;

  PartialMoveFinder(TunnelAndWeightBuilder placer, double quantum) {
    this.placer = placer;
    this.network = placer.network();
    this.quantum = quantum;
  }

  /** The largest part of the remainder that fits, if it is worth an operation. */
  Optional<TrafficShift> largestPart(TrafficShift remainder, LinkAndTableUsage usage) {
    FlowMove move = remainder.move();
    PathRateTransition transition =
        new PathRateTransition(network, remainder.from(), remainder.to());
    double[] exact = fill(transition, remainder, usage);
    double total = Arrays.stream(exact).sum();
    PathRateTransition whole = new PathRateTransition(network, move.from(), move.to());
    double needed =
        transition.distanceMbps(transition.current) - MIN_SHARE * whole.distanceMbps(whole.current);
    if (total <= 0
        || total < move.guaranteedMbps() * (1 - MARGIN)
        || transition.distanceMbps(exact) >= needed) {
      return Optional.empty();
    }
    List<double[]> candidates = new ArrayList<>();
    for (long parts = Math.round(1 / quantum); parts <= MAX_PARTS; parts *= 2) {
      candidates.add(round(transition, exact, (int) parts));
    }
    candidates.add(exact);
    return candidates.stream()
        .filter(candidate -> transition.distanceMbps(candidate) < needed)
        .map(candidate -> placer.place(transition.paths(candidate), total))
        .filter(FlowPlacement::canBeBuilt)
        .map(part -> TrafficShift.of(move, remainder.from(), part))
        .filter(usage::fits)
        .findFirst();
  }

  /**
   * The rate on each path after a partial move. Growing paths are filled as far as they have room,
   * and the rest of the guaranteed rate stays on the old paths.
   */
  private static double[] fill(
      PathRateTransition transition, TrafficShift remainder, LinkAndTableUsage usage) {
    Map<Integer, Double> room = new HashMap<>();
    double margin = MARGIN * Math.max(remainder.from().rateMbps(), remainder.to().rateMbps());
    for (int[] path : transition.links) {
      for (int link : path) {
        double spare = Math.max(0, LinkAndTableResources.mbps(usage.free(link)) - margin);
        room.put(link, spare + LinkAndTableResources.mbps(remainder.from().load().on(link)));
      }
    }
    double[] rates = new double[transition.size()];
    for (int path = 0; path < rates.length; path++) {
      rates[path] =
          take(
              transition.links[path],
              Math.min(transition.current[path], transition.target[path]),
              room,
              0);
    }
    for (int path = 0; path < rates.length; path++) {
      double growth = transition.target[path] - rates[path];
      rates[path] +=
          take(transition.links[path], growth, room, MIN_GROWTH_SHARE * remainder.to().rateMbps());
    }
    for (int path = 0; path < rates.length; path++) {
      double missingMbps = remainder.move().guaranteedMbps() - Arrays.stream(rates).sum();
      double kept = Math.min(missingMbps, transition.current[path] - rates[path]);
      rates[path] += take(transition.links[path], kept, room, margin / 100);
    }
    return rates;
  }

  /** Rounds down to whole parts, and leaves what is over on the paths that have shed the most. */
  private static double[] round(PathRateTransition transition, double[] exact, int parts) {
    double part = Arrays.stream(exact).sum() / parts;
    double[] rounded = new double[exact.length];
    long left = parts;
    for (int path = 0; path < exact.length; path++) {
      long whole = (long) (exact[path] / part + parts * FlowRates.TOLERANCE);
      rounded[path] = whole * part;
      left -= whole;
    }
    for (; left > 0; left--) {
      int roomiest = 0;
      for (int path = 1; path < exact.length; path++) {
        if (transition.current[path] - rounded[path]
            > transition.current[roomiest] - rounded[roomiest]) {
          roomiest = path;
        }
      }
      rounded[roomiest] += part;
    }
    return rounded;
  }

  /**
   * Takes up to the wanted rate from the room along a path, and returns it. A negligible rate
   * counts as zero.
   */
  private static double take(
      int[] links, double wanted, Map<Integer, Double> room, double negligibleMbps) {
    double rate = wanted;
    for (int link : links) {
      rate = Math.min(rate, room.getOrDefault(link, 0.0));
    }
    if (rate <= negligibleMbps) {
      return 0;
    }
    for (int link : links) {
      room.merge(link, -rate, Double::sum);
    }
    return rate;
  }
}
