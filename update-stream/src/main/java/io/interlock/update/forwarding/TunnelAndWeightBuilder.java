package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds the tunnels and weights that put a flow on given paths, using the {@link PathEncoding} that
 * the settings name.
 */
public final class TunnelAndWeightBuilder {
  private final Network network;
  private final PathEncoding encoding;

  public TunnelAndWeightBuilder(PlanningSnapshot snapshot, TunnelRegistry tunnels) {
    network = snapshot.network();
    BucketWeightRounding weights = new BucketWeightRounding(snapshot.settings().getQuantum());
    encoding = PathEncoding.of(snapshot.settings().getForwarding(), network, tunnels, weights);
  }

  /** What steps call the entries that they build and delete, such as "tunnel". */
  public String tunnelNoun() {
    return encoding.tunnelNoun();
  }

  public Network network() {
    return network;
  }

  /** Divides a rate among paths in the ratio of their own rates. The paths' links must exist. */
  public FlowPlacement place(List<PathRate> wanted, double rateMbps) {
    if (wanted.size() == 1 && wanted.get(0).getRateMbps() > 0 && rateMbps > 0) {
      return encoding.encode(wanted, rateMbps);
    }
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (PathRate path : wanted) {
      if (path.getRateMbps() > 0) {
        rates.merge(path.getNodes(), path.getRateMbps(), Double::sum);
      }
    }
    if (rates.isEmpty() || rateMbps <= 0) {
      return FlowPlacement.UNROUTED;
    }
    List<PathRate> paths = new ArrayList<>();
    rates.forEach((nodes, rate) -> paths.add(new PathRate(nodes, rate)));
    return encoding.encode(paths, rateMbps);
  }
}
