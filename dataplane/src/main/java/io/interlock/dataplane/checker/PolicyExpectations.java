package io.interlock.dataplane.checker;

import io.interlock.records.PolicyExpectation;
import io.interlock.records.UpdateReport;
import io.interlock.records.checker.LiveExpectations;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What the policy stage expects of the program and of the streams. An owner's expectations are live
 * from the last one that was carried out in full, since the switches may hold parts of each.
 */
final class PolicyExpectations {
  private static final String ROW = "expectations/";
  private static final int MAX_LIVE = 16;

  private final SortedMap<String, LiveExpectations> byOwner = new TreeMap<>();

  PolicyExpectations(List<LiveExpectations> rows) {
    rows.forEach(live -> byOwner.put(live.getExpectations().get(0).getOwner(), live));
  }

  void add(PolicyExpectation next, Decision decision) {
    LiveExpectations old =
        byOwner.getOrDefault(next.getOwner(), new LiveExpectations(List.of(), false));
    List<PolicyExpectation> live = new ArrayList<>(old.getExpectations());
    live.add(next);
    if (live.size() > MAX_LIVE) {
      live.set(1, merged(live.get(1), live.remove(2)));
    }
    keep(next.getOwner(), new LiveExpectations(live, old.getFirstCompleted()), decision);
  }

  /** Notes that an owner's update has reached its target. Returns whether it is one of these. */
  boolean complete(UpdateReport report, Decision decision) {
    List<PolicyExpectation> rest =
        of(report.getOwner()).stream()
            .dropWhile(live -> live.getNumber() != report.getTarget())
            .toList();
    if (!rest.isEmpty()) {
      keep(report.getOwner(), new LiveExpectations(rest, true), decision);
    }
    return !rest.isEmpty();
  }

  List<PolicyExpectation> of(String owner) {
    LiveExpectations live = byOwner.get(owner);
    return live == null ? List.of() : live.getExpectations();
  }

  /** The load that the owners have on each link whichever of their live targets is in place. */
  double[] certainLoadsMbps(Network network) {
    double[] total = new double[network.linkCount()];
    for (LiveExpectations live : byOwner.values()) {
      List<double[]> each =
          live.getExpectations().stream()
              .map(one -> LinkLoads.byLink(network, one.getLoads()))
              .toList();
      for (int link = 0; live.getFirstCompleted() && link < total.length; link++) {
        int at = link;
        total[link] += each.stream().mapToDouble(loads -> loads[at]).min().orElse(0);
      }
    }
    return total;
  }

  /** One expectation that promises only what both do. */
  private static PolicyExpectation merged(PolicyExpectation older, PolicyExpectation newer) {
    return new PolicyExpectation(
        newer.getOwner(),
        newer.getNumber(),
        older.getView(),
        newer.getLoads().stream().filter(older.getLoads()::contains).toList(),
        newer.getProbes().stream().filter(Set.copyOf(older.getProbes())::contains).toList());
  }

  private void keep(String owner, LiveExpectations live, Decision decision) {
    byOwner.put(owner, live);
    decision.put(ROW + owner, live);
  }
}
