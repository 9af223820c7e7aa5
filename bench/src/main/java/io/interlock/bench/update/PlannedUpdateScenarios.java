package io.interlock.bench.update;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import io.interlock.update.rehearsal.UpdateScenario;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Updates between two plans of B4 that leave a tenth of each link free, as SWAN requires. */
final class PlannedUpdateScenarios {
  private static final PlanningSettings B4 = PlanningSettings.newBuilder().setHeadroom(0.1).build();
  private static final double LINK_MBPS = 10_000;

  private static final int SITES = 50;
  private static final int WAN_FLOWS = 600;

  /** How full the fullest link would be on shortest paths. */
  private static final double LOAD = 3;

  /** How far each demand moves, up or down, from one interval to the next. */
  private static final double NOISE = 0.5;

  private static final int CORES = 8;
  private static final int PODS = 24;
  private static final int RACKS_PER_POD = 10;
  private static final int RACK_FLOWS = 300;

  private PlannedUpdateScenarios() {}

  /** A 50-site WAN from one interval to the next, on tunnels. */
  static UpdateScenario wan(long seed) {
    Network network = wanNetwork(seed);
    return nextInterval(network, wanDemands(network, seed), ForwardingKind.TUNNEL, seed);
  }

  /** A three-tier data centre of 296 switches, whose large flows between racks use WCMP. */
  static UpdateScenario dataCentre(long seed) {
    Random random = new Random(seed);
    List<FlowDemand> demands = new ArrayList<>();
    int racks = PODS * RACKS_PER_POD;
    for (int flow = 0; flow < RACK_FLOWS; flow++) {
      int src = random.nextInt(racks);
      int dst = (src + 1 + random.nextInt(racks - 1)) % racks;
      AppDemand app = new AppDemand(1.0, LINK_MBPS * (0.05 + 0.4 * random.nextDouble()));
      demands.add(new FlowDemand("f" + flow, "rack" + src, "rack" + dst, List.of(app), null));
    }
    return nextInterval(new Network(threeTiers()), demands, ForwardingKind.WCMP, seed);
  }

  /**
   * The WAN just after a busy link has failed. As in the Dionysus paper, each ingress has already
   * spread its flows over the tunnels that are left, which overloads some links.
   */
  static UpdateScenario failure(long seed) {
    Network whole = wanNetwork(seed);
    List<FlowDemand> demands = wanDemands(whole, seed);
    List<FlowRoute> before = RoutingPlanner.fresh(whole, demands, B4).flows();
    double[] loads = FlowRates.loadsMbps(whole, before);
    double busyMbps = Arrays.stream(loads).max().orElse(0) * 0.9;
    int[] busy = IntStream.range(0, loads.length).filter(link -> loads[link] >= busyMbps).toArray();
    Link failed = whole.link(busy[new Random(seed).nextInt(busy.length)]);
    List<String> ends = List.of(failed.getFrom(), failed.getTo());
    List<Link> links =
        whole.topology().getLinks().stream()
            .map(
                link ->
                    Link.newBuilder(link)
                        .setUp(!ends.containsAll(List.of(link.getFrom(), link.getTo())))
                        .build())
            .toList();
    Network cut = new Network(new Topology(whole.topology().getSwitches(), links));
    return new UpdateScenario(
        cut.topology(),
        before.stream().map(route -> rescaled(cut, route)).toList(),
        RoutingPlanner.fresh(cut, demands, B4).flows(),
        ForwardingKind.TUNNEL);
  }

  static boolean isPathUp(Network network, PathRate path) {
    return Arrays.stream(network.linksOf(path.getNodes()))
        .allMatch(link -> network.capacityMbps(link) > 0);
  }

  private static FlowRoute rescaled(Network network, FlowRoute route) {
    List<PathRate> left =
        route.getPaths().stream().filter(path -> isPathUp(network, path)).toList();
    if (FlowRates.rateMbps(left) == 0) {
      return route;
    }
    double scale = FlowRates.rateMbps(route.getPaths()) / FlowRates.rateMbps(left);
    return FlowRoute.newBuilder(route)
        .setPaths(
            left.stream()
                .map(path -> new PathRate(path.getNodes(), path.getRateMbps() * scale))
                .toList())
        .build();
  }

  private static UpdateScenario nextInterval(
      Network network, List<FlowDemand> demands, ForwardingKind forwarding, long seed) {
    return new UpdateScenario(
        network.topology(),
        RoutingPlanner.fresh(network, demands, B4).flows(),
        RoutingPlanner.fresh(network, TrafficMatrixGenerator.withNoise(demands, NOISE, seed), B4)
            .flows(),
        forwarding);
  }

  static Network wanNetwork(int sites, long seed) {
    Topology drawn =
        TopologyGenerator.generate(TopologyGenerator.Shape.WAN, sites, 2 * sites, LINK_MBPS, seed);
    return new Network(LinkBundles.topologyOf(LinkBundles.inventoryOf(drawn)));
  }

  private static Network wanNetwork(long seed) {
    return wanNetwork(SITES, seed);
  }

  private static List<FlowDemand> wanDemands(Network network, long seed) {
    return TrafficMatrixGenerator.atLoad(
        network, TrafficMatrixGenerator.gravity(network, WAN_FLOWS, seed), LOAD);
  }

  /** Each pod has two aggregation switches, and each of those reaches half of the cores. */
  private static Topology threeTiers() {
    List<Link> links = new ArrayList<>();
    for (int pod = 0; pod < PODS; pod++) {
      for (int side = 0; side < 2; side++) {
        String aggregation = "agg" + (2 * pod + side);
        for (int rack = 0; rack < RACKS_PER_POD; rack++) {
          links.add(link("rack" + (pod * RACKS_PER_POD + rack), aggregation));
        }
        for (int core = side; core < CORES; core += 2) {
          links.add(link(aggregation, "core" + core));
        }
      }
    }
    List<Switch> switches =
        links.stream()
            .flatMap(link -> Stream.of(link.getFrom(), link.getTo()))
            .distinct()
            .map(id -> Switch.newBuilder().setId(id).build())
            .toList();
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(switches, links)));
  }

  private static Link link(String from, String to) {
    return Link.newBuilder().setFrom(from).setTo(to).setCapacityMbps(LINK_MBPS).build();
  }
}
