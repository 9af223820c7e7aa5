package io.interlock.update.simulation;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Small networks and routes in few words. A switch is one letter, and a path is a word. */
final class NetworkShorthand {
  private NetworkShorthand() {}

  /** Links such as "AB BC", each carrying 10 Mbit/s both ways. */
  static Topology network(String links) {
    List<Switch> switches =
        links
            .replace(" ", "")
            .chars()
            .distinct()
            .sorted()
            .mapToObj(letter -> Switch.newBuilder().setId(Character.toString(letter)).build())
            .toList();
    List<Link> wires =
        Arrays.stream(links.split(" "))
            .map(
                ends ->
                    Link.newBuilder()
                        .setFrom(ends.substring(0, 1))
                        .setTo(ends.substring(1))
                        .setCapacityMbps(10)
                        .build())
            .toList();
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(switches, wires)));
  }

  /** The network with the switches that these letters name changed. */
  static Topology with(Topology topology, String letters, UnaryOperator<Switch.Builder> change) {
    return new Topology(
        topology.getSwitches().stream()
            .map(
                node ->
                    letters.contains(node.getId())
                        ? change.apply(Switch.newBuilder(node)).build()
                        : node)
            .toList(),
        topology.getLinks());
  }

  /** A flow that gets all it offers, on paths such as "ABD=3 ACD=1". */
  static FlowRoute flow(String id, String paths) {
    List<PathRate> rates = new ArrayList<>();
    for (String path : paths.split(" ", -1)) {
      int equals = path.indexOf('=');
      List<String> nodes = path.substring(0, equals).chars().mapToObj(Character::toString).toList();
      rates.add(new PathRate(nodes, Double.parseDouble(path.substring(equals + 1))));
    }
    List<String> nodes = rates.get(0).getNodes();
    return new FlowRoute(
        id, nodes.get(0), nodes.get(nodes.size() - 1), FlowRates.rateMbps(rates), rates, 1.0, null);
  }

  static FlowRoute offering(double demandMbps, FlowRoute route) {
    return FlowRoute.newBuilder(route).setDemandMbps(demandMbps).build();
  }

  /** Each flow as "id ABD=3.000 ACD=1.000". */
  static List<String> inWords(List<FlowRoute> routes) {
    return routes.stream()
        .map(
            route ->
                route.getPaths().stream()
                    .filter(path -> path.getRateMbps() > 0)
                    .map(
                        path ->
                            String.format(
                                Locale.ROOT,
                                " %s=%.3f",
                                String.join("", path.getNodes()),
                                path.getRateMbps()))
                    .sorted()
                    .collect(Collectors.joining("", route.getId(), "")))
        .toList();
  }
}
