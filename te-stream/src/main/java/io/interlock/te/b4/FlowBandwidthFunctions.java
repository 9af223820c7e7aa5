package io.interlock.te.b4;

import io.interlock.records.AppDemand;
import io.interlock.te.model.IndexSort;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * B4's bandwidth functions, which give each flow's rate at a fair share: the sum over its
 * applications of {@code min(weight * share, demand)}. Each function is piecewise linear, and a
 * piece ends wherever an application's demand is met. The pieces of all flows share one numbering.
 */
final class FlowBandwidthFunctions {
  private final int[] firstPieces;
  private final int[] flows;
  private final double[] ends;
  private final double[] slopes;
  private final double[] satisfiedMbps;
  private final int[] byEnd;

  FlowBandwidthFunctions(TrafficDemands traffic) {
    int appCount = 0;
    for (int flow = 0; flow < traffic.count(); flow++) {
      appCount += traffic.flow(flow).getApps().size();
    }
    firstPieces = new int[traffic.count() + 1];
    flows = new int[appCount];
    ends = new double[appCount];
    slopes = new double[appCount];
    satisfiedMbps = new double[appCount];
    for (int flow = 0; flow < traffic.count(); flow++) {
      firstPieces[flow + 1] = addPieces(flow, traffic.flow(flow).getApps());
    }
    byEnd = IndexSort.ascending(Arrays.copyOf(ends, firstPieces[traffic.count()]));
  }

  private int addPieces(int flow, List<AppDemand> apps) {
    int first = firstPieces[flow];
    int piece = first;
    double satisfied = 0;
    for (AppDemand app : apps.size() == 1 ? apps : inOrderOfSatisfaction(apps)) {
      if (app.getDemandMbps() > 0) {
        flows[piece] = flow;
        ends[piece] = FairShareConverter.shareMeetingDemand(app);
        slopes[piece] = FairShareConverter.weight(app);
        satisfiedMbps[piece++] = satisfied;
        satisfied += app.getDemandMbps();
      }
    }
    for (int earlier = piece - 2; earlier >= first; earlier--) {
      slopes[earlier] += slopes[earlier + 1];
    }
    return piece;
  }

  private static List<AppDemand> inOrderOfSatisfaction(List<AppDemand> apps) {
    return apps.stream()
        .sorted(Comparator.comparingDouble(FairShareConverter::shareMeetingDemand))
        .toList();
  }

  int flowCount() {
    return firstPieces.length - 1;
  }

  /** All pieces, sorted by the share at which they end. The caller must not change the array. */
  int[] piecesByEnd() {
    return byEnd;
  }

  int firstPiece(int flow) {
    return firstPieces[flow];
  }

  boolean isLast(int piece) {
    return piece + 1 == firstPieces[flows[piece] + 1];
  }

  int flow(int piece) {
    return flows[piece];
  }

  double end(int piece) {
    return ends[piece];
  }

  double slope(int piece) {
    return slopes[piece];
  }

  /** The rate of the piece's flow, at a fair share that lies within the piece. */
  double rateMbps(int piece, double share) {
    return satisfiedMbps[piece] + slopes[piece] * share;
  }
}
