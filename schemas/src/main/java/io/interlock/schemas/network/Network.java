package io.interlock.schemas.network;

import io.interlock.records.Drain;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The topology of a {@code NetworkView}, with switches and directed links numbered in the order
 * that it lists them, and its drains. The numbers hold for this view only.
 */
public final class Network {
  /** The number of a switch or link that does not exist. */
  public static final int NONE = -1;

  /** Added to every link's cost, so that of two equally long paths the one with fewer hops wins. */
  private static final double HOP_COST = 1e-9;

  private final Topology topology;
  private final List<Drain> drains;
  private final BitSet drainedLinks = new BitSet();
  private final BitSet drainedSwitches = new BitSet();
  private final Map<String, Integer> switchNumbers = new HashMap<>();
  private final int[] from;
  private final int[] to;
  private final double[] capacityMbps;
  private final int[][] leaving;
  private final int[][] entering;

  public Network(NetworkView view) {
    this(view.getTopology(), view.getDrains());
  }

  /** A network in which nothing is drained. */
  public Network(Topology topology) {
    this(topology, List.of());
  }

  /** A drain outlives topologies, so one that names what does not exist is ignored. */
  public Network(Topology topology, List<Drain> drains) {
    this.topology = topology;
    this.drains = drains;
    List<List<Integer>> out = new ArrayList<>();
    List<List<Integer>> in = new ArrayList<>();
    for (Switch node : topology.getSwitches()) {
      switchNumbers.put(node.getId(), out.size());
      out.add(new ArrayList<>());
      in.add(new ArrayList<>());
    }
    from = new int[topology.getLinks().size()];
    to = new int[from.length];
    capacityMbps = new double[from.length];
    for (int number = 0; number < from.length; number++) {
      Link link = link(number);
      from[number] = switchNumber(link.getFrom());
      to[number] = switchNumber(link.getTo());
      if (!link.getDirected() || from[number] == NONE || to[number] == NONE) {
        throw new IllegalArgumentException("not a link of a NetworkView: " + link);
      }
      boolean up = link.getUp() && node(from[number]).getUp() && node(to[number]).getUp();
      capacityMbps[number] = up ? link.getCapacityMbps() : 0;
      out.get(from[number]).add(number);
      in.get(to[number]).add(number);
    }
    leaving = toArrays(out);
    entering = toArrays(in);
    drains.forEach(this::markDrained);
  }

  private void markDrained(Drain drain) {
    String one = drain.getSwitchId();
    String other = drain.getTo().orElse(null);
    if (other == null) {
      IntStream.of(switchNumber(one)).filter(node -> node != NONE).forEach(drainedSwitches::set);
    } else {
      IntStream.of(linkNumber(one, other), linkNumber(other, one))
          .filter(link -> link != NONE)
          .forEach(drainedLinks::set);
    }
  }

  private static int[][] toArrays(List<List<Integer>> lists) {
    return lists.stream()
        .map(links -> links.stream().mapToInt(Integer::intValue).toArray())
        .toArray(int[][]::new);
  }

  public Topology topology() {
    return topology;
  }

  public List<Drain> drains() {
    return drains;
  }

  public boolean isLinkDrained(int link) {
    return drainedLinks.get(link);
  }

  /** Whether the switch should carry only traffic that enters or leaves the network there. */
  public boolean isSwitchDrained(int node) {
    return drainedSwitches.get(node);
  }

  /** Whether a path, given by its links, uses a drained link or passes through a drained switch. */
  public boolean crossesDrain(int[] path) {
    return IntStream.range(0, path.length)
        .anyMatch(hop -> isLinkDrained(path[hop]) || (hop > 0 && isSwitchDrained(from[path[hop]])));
  }

  /**
   * The same costs, with each drained link and switch dearer than any path that avoids it. A
   * shortest path then crosses as few of them as it can. Whole costs stay whole.
   */
  public double[] avoidingDrains(double[] costs) {
    double penalty = Math.ceil(2 * Arrays.stream(costs).filter(Double::isFinite).sum() + 1);
    double[] raised = costs.clone();
    for (int link = 0; link < raised.length; link++) {
      raised[link] +=
          (isLinkDrained(link) ? penalty : 0) + (isSwitchDrained(from[link]) ? penalty : 0);
    }
    return raised;
  }

  /** The link's cost under traffic engineering. It is positive. */
  public double latencyCost(int link) {
    return link(link).getLatencyMs() + HOP_COST;
  }

  /** The link's cost under an IGP, and for the fallback. It is positive. */
  public double igpCost(int link) {
    return Math.max(HOP_COST, link(link).getIgpWeight().orElse(latencyCost(link)));
  }

  public int switchCount() {
    return leaving.length;
  }

  public int linkCount() {
    return from.length;
  }

  public Switch node(int number) {
    return topology.getSwitches().get(number);
  }

  public Link link(int number) {
    return topology.getLinks().get(number);
  }

  /** The switch's number, or {@link #NONE}. */
  public int switchNumber(String id) {
    return switchNumbers.getOrDefault(id, NONE);
  }

  /** The number of the link between two switches, up or down, or {@link #NONE}. */
  public int linkNumber(String fromId, String toId) {
    return linkBetween(switchNumber(fromId), switchNumber(toId));
  }

  /** The same by the switches' numbers, either of which may be {@link #NONE}. */
  public int linkBetween(int tail, int head) {
    if (tail != NONE) {
      for (int link : leaving[tail]) {
        if (to[link] == head) {
          return link;
        }
      }
    }
    return NONE;
  }

  public int from(int link) {
    return from[link];
  }

  public int to(int link) {
    return to[link];
  }

  /** What the link can carry now: nothing while it or either of its switches is down. */
  public double capacityMbps(int link) {
    return capacityMbps[link];
  }

  /** The links that leave a switch, up or down. The array is shared, and is only to be read. */
  public int[] leaving(int node) {
    return leaving[node];
  }

  /** The links that enter a switch, up or down. The array is shared, and is only to be read. */
  public int[] entering(int node) {
    return entering[node];
  }

  /** The links along a path, with {@link #NONE} for a hop that has none. */
  public int[] linksOf(List<String> nodes) {
    int[] links = new int[Math.max(0, nodes.size() - 1)];
    int[] switches = switchesOf(nodes);
    for (int hop = 0; hop < links.length; hop++) {
      links[hop] = linkBetween(switches[hop], switches[hop + 1]);
    }
    return links;
  }

  /** The numbers of a path's switches, with {@link #NONE} for one that does not exist. */
  public int[] switchesOf(List<String> nodes) {
    int[] switches = new int[nodes.size()];
    for (int at = 0; at < switches.length; at++) {
      switches[at] = switchNumber(nodes.get(at));
    }
    return switches;
  }

  /** Whether a link exists and can carry traffic. */
  public boolean isUp(int link) {
    return link != NONE && capacityMbps[link] > 0;
  }
}
