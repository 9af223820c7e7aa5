package io.interlock.schemas.network;

import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The topology of a {@code NetworkView}, with switches and directed links numbered in the order
 * that it lists them. The numbers hold for this view only.
 */
public final class Network {
  /** The number of a switch or link that does not exist. */
  public static final int NONE = -1;

  private final Topology topology;
  private final Map<String, Integer> switchNumbers = new HashMap<>();
  private final int[] from;
  private final int[] to;
  private final double[] capacityMbps;
  private final int[][] leaving;
  private final int[][] entering;

  public Network(Topology topology) {
    this.topology = topology;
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
  }

  private static int[][] toArrays(List<List<Integer>> lists) {
    return lists.stream()
        .map(links -> links.stream().mapToInt(Integer::intValue).toArray())
        .toArray(int[][]::new);
  }

  public Topology topology() {
    return topology;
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
    int tail = switchNumber(fromId);
    int head = switchNumber(toId);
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
    for (int hop = 0; hop < links.length; hop++) {
      links[hop] = linkNumber(nodes.get(hop), nodes.get(hop + 1));
    }
    return links;
  }
}
