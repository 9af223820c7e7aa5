package io.interlock.te.synthetic;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.te.baseline.ShortestPathRouting;
import io.interlock.te.model.IndexSort;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Generates traffic matrices. The same seed gives the same matrix on any machine. */
public final class TrafficMatrixGenerator {
  private static final int MAX_FLOWS = 1_000_000;

  private TrafficMatrixGenerator() {}

  /**
   * The gravity model: each switch has a sending and a receiving mass, drawn from an exponential
   * distribution, and a flow's size is the product of its two ends'.
   *
   * @param count how many ordered pairs of switches, chosen at random, have a flow
   */
  public static List<FlowDemand> gravity(Network network, long count, long seed) {
    int switches = network.switchCount();
    long pairs = pairs(network);
    if (count < 1 || count > Math.min(pairs, MAX_FLOWS)) {
      throw new BadInputException(
          "flows " + count + " is not from 1 to " + Math.min(pairs, MAX_FLOWS));
    }
    Random random = new Random(seed);
    double[] sending = random.doubles(switches).map(TrafficMatrixGenerator::exponential).toArray();
    double[] receiving =
        random.doubles(switches).map(TrafficMatrixGenerator::exponential).toArray();
    List<FlowDemand> flows = new ArrayList<>();
    for (int src = 0; src < switches; src++) {
      for (int dst = 0; dst < switches; dst++) {
        // Selection sampling: each pair is taken with the odds that leave exactly enough.
        if (src != dst && random.nextDouble() * pairs-- < count - flows.size()) {
          flows.add(flow(network, src, dst, "", sending[src] * receiving[dst]));
        }
      }
    }
    return flows;
  }

  /** The number of ordered pairs of switches, which is the number of flows in a full matrix. */
  public static long pairs(Network network) {
    return (long) network.switchCount() * (network.switchCount() - 1);
  }

  /** Flows between random switches, a fifth of which carry four fifths of the traffic. */
  public static List<FlowDemand> elephantsAndMice(Network network, int count, long seed) {
    Random random = new Random(seed);
    int switches = network.switchCount();
    List<FlowDemand> flows = new ArrayList<>();
    for (int flow = 0; flow < count; flow++) {
      int src = random.nextInt(switches);
      int dst = (src + 1 + random.nextInt(switches - 1)) % switches;
      double size = (flow % 5 == 0 ? 16 : 1) * (0.5 + random.nextDouble());
      flows.add(flow(network, src, dst, "#" + flow, size));
    }
    return flows;
  }

  /** The flows scaled so that shortest paths by IGP weight load the fullest link this much. */
  public static List<FlowDemand> atLoad(Network network, List<FlowDemand> flows, double load) {
    if (!(load > 0 && load <= 1e6)) {
      throw new BadInputException("load " + load + " is not above 0 and at most 1000000");
    }
    RoutingGraph graph = RoutingGraph.of(network);
    TrafficDemands traffic = new TrafficDemands(graph, flows);
    double peak =
        graph.maxUtilization(ShortestPathRouting.route(graph, traffic, graph.igpWeights()));
    if (peak == 0) {
      throw new BadInputException("no flow has a path, so no load can be reached");
    }
    return flows.stream().map(flow -> scaled(flow, load / peak)).toList();
  }

  /** Each flow changed at random by up to this fraction, up or down. */
  public static List<FlowDemand> withNoise(List<FlowDemand> flows, double noise, long seed) {

    Random random = new Random(seed);
    return flows.stream()
        .map(flow -> scaled(flow, 1 + noise * (2 * random.nextDouble() - 1)))
        .toList();
  }

  /** One flow in this many, chosen at random, and at least one. */
  public static List<FlowDemand> sample(List<FlowDemand> flows, int oneIn, long seed) {
    int[] order = IndexSort.ascending(new Random(seed).doubles(flows.size()).toArray());
    return Arrays.stream(order)
        .limit((flows.size() + oneIn - 1) / oneIn)
        .sorted()
        .mapToObj(flows::get)
        .toList();
  }

  private static FlowDemand scaled(FlowDemand flow, double factor) {
    List<AppDemand> apps =
        flow.getApps().stream()
            .map(app -> new AppDemand(app.getWeight(), app.getDemandMbps() * factor))
            .toList();
    return new FlowDemand(
        flow.getId(), flow.getSrc(), flow.getDst(), apps, flow.getDscp().orElse(null));
  }

  private static FlowDemand flow(Network network, int src, int dst, String suffix, double mbps) {
    String from = network.node(src).getId();
    String to = network.node(dst).getId();
    return new FlowDemand(
        from + ">" + to + suffix, from, to, List.of(new AppDemand(1.0, mbps)), null);
  }

  private static double exponential(double uniform) {
    return -StrictMath.log(1 - uniform);
  }
}
