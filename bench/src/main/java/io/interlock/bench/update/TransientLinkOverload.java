package io.interlock.bench.update;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.Purpose;
import io.interlock.schemas.network.Network;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.UpdateScenario;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The traffic above links' capacities during an update whose demands do not change. */
final class TransientLinkOverload {
  private TransientLinkOverload() {}

  /**
   * The overload of all links, integrated over the update. Weights take effect as they are
   * acknowledged, and a path that crosses a failed link loads no link.
   */
  static double megabits(UpdateScenario change, RehearsalTranscript transcript) {
    Network network = new Network(change.topology());
    double[] loads = new double[network.linkCount()];
    Map<String, List<PathRate>> current = new HashMap<>();
    for (FlowRoute route : change.from()) {
      current.put(route.getId(), route.getPaths());
      add(network, loads, route.getPaths(), 1);
    }
    double megabits = 0;
    double sinceMs = 0;
    for (RehearsalTranscript.Event event : transcript.events()) {
      Purpose purpose = event.operation().getPurpose();
      if (event.acknowledged() && purpose.getFlow().isPresent()) {
        for (int link = 0; link < loads.length; link++) {
          megabits +=
              Math.max(0, loads[link] - network.capacityMbps(link))
                  * (event.atMs() - sinceMs)
                  / 1000;
        }
        sinceMs = event.atMs();
        add(network, loads, current.getOrDefault(purpose.getFlow().get(), List.of()), -1);
        add(network, loads, purpose.getPaths(), 1);
        current.put(purpose.getFlow().get(), purpose.getPaths());
      }
    }
    return megabits;
  }

  private static void add(Network network, double[] loads, List<PathRate> paths, int sign) {
    for (PathRate path : paths) {
      if (PlannedUpdateScenarios.isPathUp(network, path)) {
        for (int link : network.linksOf(path.getNodes())) {
          loads[link] += sign * path.getRateMbps();
        }
      }
    }
  }
}
