package io.interlock.te.b4;

import io.interlock.te.model.IntList;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.SolverCancellation;
import java.util.Arrays;

/**
 * Progressive filling: raises one fair share for all flows, jumping from event to event. An event
 * is a link that fills or an application whose demand is met.
 *
 * <p>Between events, every link's load is linear in the share. When an application's demand is met,
 * loads only grow more slowly, so no link can fill earlier than was last computed. Those events can
 * therefore be taken in their presorted order up to that bound, with no priority queue. The work is
 * the total length of the paths used, plus a few passes over the links for each link that fills.
 */
final class MaxMinWaterFilling {
  /** Events this close together, as a fraction of the share, are one event. */
  private static final double SIMULTANEOUS = 1e-12;

  private final double[] capacitiesMbps;
  private final FlowBandwidthFunctions functions;
  private final MultipathRoute[] splits;
  private final int[] pieces;
  private final boolean[] satisfied;
  private final IntList[] flowsByLink;
  private final boolean[] full;
  private final double[] loadsMbps;
  private final double[] sharesAtLastUpdate;
  private final double[] slopes;
  private final double[] slopeErrors;
  private final int[] growingPathCounts;
  private double share;
  private int nextEnd;

  MaxMinWaterFilling(double[] capacitiesMbps, FlowBandwidthFunctions functions) {
    this.capacitiesMbps = capacitiesMbps;
    this.functions = functions;
    splits = new MultipathRoute[functions.flowCount()];
    Arrays.fill(splits, MultipathRoute.NONE);
    pieces = new int[splits.length];
    Arrays.setAll(pieces, functions::firstPiece);
    satisfied = new boolean[splits.length];
    flowsByLink = IntList.array(capacitiesMbps.length);
    full = new boolean[flowsByLink.length];
    loadsMbps = new double[flowsByLink.length];
    sharesAtLastUpdate = new double[flowsByLink.length];
    slopes = new double[flowsByLink.length];
    slopeErrors = new double[flowsByLink.length];
    growingPathCounts = new int[flowsByLink.length];
  }

  /** Lets the flow's rate grow with the share, on a split whose rates sum to 1. */
  void growOn(int flow, MultipathRoute split) {
    splits[flow] = split;
    addSlope(flow, 1);
    for (int index = 0; index < split.size(); index++) {
      for (int link : split.path(index)) {
        flowsByLink[link].add(flow);
      }
    }
  }

  /**
   * Raises the fair share until a link fills that a growing flow crosses.
   *
   * @return the flows that this stopped; empty once no flow is growing
   */
  int[] raiseUntilLinkFills() {
    IntList stopped = new IntList();
    while (stopped.size() == 0) {
      SolverCancellation.check();
      double bound = Double.POSITIVE_INFINITY;
      for (int link = 0; link < full.length; link++) {
        bound = Math.min(bound, shareWhenFull(link));
      }
      double reach = bound * (1 + SIMULTANEOUS);
      if (!satisfyUpTo(reach)) {
        if (bound == Double.POSITIVE_INFINITY) {
          break;
        }
        share = Math.max(share, bound);
        stopAtLinksFullBy(reach, stopped);
      }
    }
    return stopped.toArray();
  }

  boolean isFull(int link) {
    return full[link];
  }

  boolean isSatisfied(int flow) {
    return satisfied[flow];
  }

  /** The rate at the current share of a flow that has been growing until now. */
  double rateMbps(int flow) {
    return functions.rateMbps(pieces[flow], share);
  }

  /** The fair share at which the link fills, if its load keeps growing as it does now. */
  private double shareWhenFull(int link) {
    double slope = slopes[link] + slopeErrors[link];
    if (growingPathCounts[link] == 0 || slope <= 0) {
      return Double.POSITIVE_INFINITY;
    }
    return sharesAtLastUpdate[link] + Math.max(0, capacitiesMbps[link] - loadsMbps[link]) / slope;
  }

  /**
   * Handles the applications whose demand is met by this share, and returns whether any belonged to
   * a growing flow.
   */
  private boolean satisfyUpTo(double bound) {
    int[] byEnd = functions.piecesByEnd();
    boolean changed = false;
    for (; nextEnd < byEnd.length && functions.end(byEnd[nextEnd]) <= bound; nextEnd++) {
      int piece = byEnd[nextEnd];
      int flow = functions.flow(piece);
      if (splits[flow].size() > 0) {
        changed = true;
        share = Math.max(share, functions.end(piece));
        addSlope(flow, -1);
        if (functions.isLast(piece)) {
          satisfied[flow] = true;
          splits[flow] = MultipathRoute.NONE;
        } else {
          pieces[flow]++;
          addSlope(flow, 1);
        }
      }
    }
    return changed;
  }

  private void stopAtLinksFullBy(double bound, IntList stopped) {
    IntList filled = new IntList();
    for (int link = 0; link < full.length; link++) {
      if (shareWhenFull(link) <= bound) {
        full[link] = true;
        filled.add(link);
      }
    }
    for (int link : filled.toArray()) {
      for (int flow : flowsByLink[link].toArray()) {
        if (splits[flow].crosses(crossed -> crossed == link)) {
          addSlope(flow, -1);
          splits[flow] = MultipathRoute.NONE;
          stopped.add(flow);
        }
      }
      flowsByLink[link] = new IntList();
    }
  }

  /** Adds the flow's slope to its links, or with a sign of -1 takes it away. */
  private void addSlope(int flow, int sign) {
    MultipathRoute split = splits[flow];
    for (int index = 0; index < split.size(); index++) {
      double change = sign * split.rateMbps(index) * functions.slope(pieces[flow]);
      for (int link : split.path(index)) {
        loadsMbps[link] += (slopes[link] + slopeErrors[link]) * (share - sharesAtLastUpdate[link]);
        sharesAtLastUpdate[link] = share;
        // Keep the rounding error (Knuth's two-sum). Otherwise adding and removing a large slope
        // would wipe out a tiny one on the same link.
        double sum = slopes[link] + change;
        double taken = sum - slopes[link];
        slopeErrors[link] += (slopes[link] - (sum - taken)) + (change - taken);
        slopes[link] = sum;
        growingPathCounts[link] += sign;
      }
    }
  }
}
