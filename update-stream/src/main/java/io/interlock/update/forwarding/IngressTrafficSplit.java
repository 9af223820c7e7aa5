package io.interlock.update.forwarding;

import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Group;
import io.interlock.records.PathRate;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;

/** How an ingress group divides a flow among tunnels, and so where its traffic goes. */
public final class IngressTrafficSplit {
  /** No bucket: whatever reaches the group is dropped. */
  public static final IngressTrafficSplit NONE = new IngressTrafficSplit("", List.of());

  /**
   * Shares this close are equal, since fine weights for the same split can differ in their last
   * digit.
   */
  private static final double SAME_SHARE = 2e-9;

  private static final double SAME_RATIO = 1e-7;
  private static final double NEGLIGIBLE = 1e-12;

  /**
   * One bucket.
   *
   * @param link the link that it sends on, or {@link Network#NONE} if that is gone
   * @param hop the tunnel's hop at the other end
   */
  record Branch(Tunnel tunnel, int link, int hop, int weight) {}

  private final String ingress;
  private final List<Branch> branches;
  private final double totalWeight;
  private final List<Tunnel> tunnels = new ArrayList<>();

  IngressTrafficSplit(String ingress, List<Branch> branches) {
    this.ingress = ingress;
    this.branches = branches;
    long total = 0;
    for (Branch branch : branches) {
      total += branch.weight();
      // A tunnel that an earlier branch has listed comes with its whole tail.
      boolean first = tunnels.isEmpty();
      for (Tunnel next = branch.tunnel();
          next != null && (first || !tunnels.contains(next));
          next = next.tail) {
        tunnels.add(next);
      }
    }
    totalWeight = (double) total;
  }

  /** Reads a group. A bucket that leads to no known tunnel is left out. */
  public static IngressTrafficSplit read(
      Network network, int node, Group group, TunnelRegistry tunnels) {
    List<Branch> branches = new ArrayList<>(group.getBuckets().size());
    for (Bucket bucket : group.getBuckets()) {
      long tag = RoutingEntryFormat.valueOf(bucket.getActions(), ActionKind.PUSH_TAG).orElse(0);
      long port = RoutingEntryFormat.valueOf(bucket.getActions(), ActionKind.OUTPUT).orElse(0);
      int link = RoutingEntryFormat.linkAt(network, node, port);
      int next = link == Network.NONE ? Network.NONE : network.to(link);
      Tunnel tunnel = tunnels.arrivingAt(next, (int) tag);
      if (tunnel != null && bucket.getWeight() > 0) {
        int hop = next == Network.NONE ? Network.NONE : tunnel.hopAt(next);
        branches.add(
            new Branch(
                tunnel, hop == Network.NONE ? hop : link, Math.max(0, hop), bucket.getWeight()));
      }
    }
    return new IngressTrafficSplit(network.node(node).getId(), branches);
  }

  /** Every tunnel that its traffic passes through, once each. */
  public List<Tunnel> tunnels() {
    return tunnels;
  }

  /** The group. Every tunnel must have its tag, and every first link must exist. */
  public Group group(Network network, int id) {
    List<Bucket> buckets = new ArrayList<>();
    for (Branch branch : branches) {
      int port = RoutingEntryFormat.port(network, branch.link());
      buckets.add(
          new Bucket(
              branch.weight(),
              port,
              List.of(
                  RoutingEntryFormat.action(ActionKind.PUSH_TAG, branch.tunnel().tag()),
                  RoutingEntryFormat.action(ActionKind.OUTPUT, port))));
    }
    return new Group(id, buckets);
  }

  /** Whether both send the same shares the same way. */
  public boolean isSameAs(IngressTrafficSplit other) {
    return branches.size() == other.branches.size()
        && branches.stream()
            .allMatch(
                mine -> other.branches.stream().anyMatch(theirs -> same(mine, other, theirs)));
  }

  private boolean same(Branch mine, IngressTrafficSplit other, Branch theirs) {
    double share = mine.weight() / totalWeight;
    return mine.tunnel().number == theirs.tunnel().number
        && mine.link() == theirs.link()
        && Math.abs(share - theirs.weight() / other.totalWeight) <= SAME_SHARE + SAME_RATIO * share;
  }

  /** What a rate puts on each link when all links work. */
  public LinkLoadVector load(Network network, double rateMbps) {
    return shares(network, false).times(rateMbps);
  }

  /**
   * What a rate puts on each link with the present failures. Groups avoid ports that are down, and
   * traffic with no other way is dropped there.
   */
  public LinkLoadVector loadAfterFailover(Network network, double rateMbps) {
    return shares(network, true).times(rateMbps);
  }

  /** Whether some of its traffic is sent to a link that is down or gone. */
  public boolean crossesFailedLink(Network network) {
    for (Branch branch : branches) {
      if (!network.isUp(branch.link())) {
        return true;
      }
    }
    for (Tunnel tunnel : tunnels) {
      for (int[] links : tunnel.links) {
        for (int link : links) {
          if (!network.isUp(link)) {
            return true;
          }
        }
      }
    }
    return false;
  }

  /**
   * The paths that a rate takes. A WCMP version that branches is decomposed into paths, widest
   * first.
   */
  public List<PathRate> paths(double rateMbps) {
    List<PathRate> paths = new ArrayList<>(branches.size());
    for (Tunnel tunnel : enteredTunnels()) {
      double[] entering = new double[tunnel.hopCount()];
      for (Branch branch : branches) {
        if (branch.tunnel().number == tunnel.number) {
          entering[branch.hop()] += branch.weight() / totalWeight;
        }
      }
      if (tunnel.isMerged()) {
        if (entering[0] > NEGLIGIBLE && rateMbps > 0) {
          paths.add(new PathRate(tunnel.switchIdsFrom(ingress), entering[0] * rateMbps));
        }
        continue;
      }
      double[][] left = spread(tunnel, entering.clone(), link -> true);
      for (int hop = 0; hop < entering.length; hop++) {
        while (entering[hop] > NEGLIGIBLE) {
          List<String> nodes = new ArrayList<>(List.of(ingress));
          double share = takeWidest(tunnel, left, hop, entering[hop], nodes);
          entering[hop] = share > NEGLIGIBLE ? entering[hop] - share : 0;
          if (share > NEGLIGIBLE && rateMbps > 0) {
            paths.add(new PathRate(nodes, share * rateMbps));
          }
        }
      }
    }
    return paths;
  }

  private static double takeWidest(
      Tunnel tunnel, double[][] left, int hop, double most, List<String> nodes) {
    nodes.add(tunnel.hops.get(hop).getSwitchId());
    int widest = 0;
    for (int next = 1; next < left[hop].length; next++) {
      widest = left[hop][next] > left[hop][widest] ? next : widest;
    }
    if (left[hop].length == 0) {
      return most;
    }
    int nextHop = tunnel.hopAt(tunnel.hops.get(hop).getNext().get(widest));
    double share = takeWidest(tunnel, left, nextHop, Math.min(most, left[hop][widest]), nodes);
    left[hop][widest] -= share;
    return share;
  }

  /** The tunnels whose tags its buckets push. */
  private List<Tunnel> enteredTunnels() {
    return branches.size() == 1
        ? List.of(branches.get(0).tunnel())
        : branches.stream().map(Branch::tunnel).distinct().toList();
  }

  private LinkLoadVector.Shares shares(Network network, boolean failover) {
    IntPredicate live = link -> !failover || network.isUp(link);
    double liveWeight = 0;
    for (Branch branch : branches) {
      liveWeight += live.test(branch.link()) ? branch.weight() : 0;
    }
    LinkLoadVector.Shares shares = new LinkLoadVector.Shares();
    for (Tunnel tunnel : enteredTunnels()) {
      double[] entering = new double[tunnel.hopCount()];
      for (Branch branch : branches) {
        if (branch.tunnel().number == tunnel.number && live.test(branch.link())) {
          entering[branch.hop()] += branch.weight() / liveWeight;
          shares.add(branch.link(), branch.weight() / liveWeight);
        }
      }
      int[] path = tunnel.path;
      if (path == null) {
        double[][] sent = spread(tunnel, entering, live);
        for (int hop = 0; hop < sent.length; hop++) {
          for (int next = 0; next < sent[hop].length; next++) {
            shares.add(tunnel.links[hop][next], sent[hop][next]);
          }
        }
      } else {
        double carried = 0;
        for (int hop = 0; hop < path.length; hop++) {
          carried =
              live.test(path[hop]) ? carried + (hop < entering.length ? entering[hop] : 0) : 0;
          shares.add(path[hop], carried);
        }
      }
    }
    return shares;
  }

  /** What each hop sends to each of its next hops. It adds to {@code arriving} as it goes. */
  private static double[][] spread(Tunnel tunnel, double[] arriving, IntPredicate live) {
    double[][] sent = new double[arriving.length][];
    for (int at = 0; at < arriving.length; at++) {
      Hop hop = tunnel.hops.get(at);
      int[] links = tunnel.links[at];
      sent[at] = new double[links.length];
      double total = 0;
      for (int next = 0; next < links.length; next++) {
        sent[at][next] = live.test(links[next]) ? hop.getWeights().get(next) : 0;
        total += sent[at][next];
      }
      for (int next = 0; next < links.length && total > 0; next++) {
        sent[at][next] *= arriving[at] / total;
        arriving[tunnel.hopAt(hop.getNext().get(next))] += sent[at][next];
      }
    }
    return sent;
  }
}
