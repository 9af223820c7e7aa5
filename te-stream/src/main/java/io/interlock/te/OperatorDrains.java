package io.interlock.te;

import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.UsableLinks;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The links and switches that an operator has drained. The planner admits them, and the other
 * owners of rules learn of them from the view. They stay up, so traffic leaves them
 * make-before-break.
 *
 * <p>These drains are added to those in the planning settings. If a later failure leaves a flow no
 * other path, that flow alone uses a drained link or switch after all. The exception is while a
 * forced drain is in effect: then every one of these drains is strict, and such a flow is left
 * unrouted.
 */
public record OperatorDrains(DrainList list) {
  public static final OperatorDrains NONE = new OperatorDrains(new DrainList(List.of()));
  private static final int NAMES_SHOWN = 3;

  /** Such as "link A-B drained". */
  public static String describe(Drain drain) {
    return subject(drain) + (drain.getDrained() ? " drained" : " undrained");
  }

  /** Whether plans put nothing on the link. A drained switch keeps its own traffic. */
  public boolean covers(Link link) {
    return list.getDrains().stream()
        .filter(drain -> drain.getTo().isPresent())
        .anyMatch(drain -> covers(drain, link.getFrom(), link.getTo()));
  }

  /** The drains as they were before a change that took effect. */
  public OperatorDrains before(Drain change) {
    List<Drain> drains = new ArrayList<>(list.getDrains());
    drains.removeIf(other -> isSameElement(other, change));
    if (!change.getDrained()) {
      drains.add(Drain.newBuilder(change).setDrained(true).build());
    }
    return new OperatorDrains(new DrainList(drains));
  }

  /** Every drain in force: these, and then those of the settings that are not among them. */
  DrainList inForce(PlanningSettings settings) {
    List<Drain> drains = new ArrayList<>(list.getDrains());
    List<Drain> configured = new ArrayList<>();
    settings
        .getDrainedLinks()
        .forEach(ends -> configured.add(new Drain(ends.getFrom(), ends.getTo(), true, false)));
    settings.getDrainedSwitches().forEach(id -> configured.add(new Drain(id, null, true, false)));
    for (Drain drain : configured) {
      if (drains.stream().noneMatch(other -> isSameElement(other, drain))) {
        drains.add(drain);
      }
    }
    return new DrainList(drains);
  }

  /** An empty tree, for paths that cross none of the network's drains. */
  static ShortestPathTree treeAvoidingDrains(Network network) {
    return ShortestPathTree.fromRoot(
        new UsableLinks(
            network,
            link -> network.capacityMbps(link) > 0 && !network.isLinkDrained(link),
            node -> !network.isSwitchDrained(node)),
        ShortestPathTree.TieBreak.FIRST_FOUND);
  }

  /** The drains after a change, or a {@link BadInputException} that says why it is refused. */
  OperatorDrains with(
      Drain change, NetworkView view, List<FlowDemand> flows, PlanningSettings settings) {
    List<Drain> drains = new ArrayList<>(list.getDrains());
    boolean wasDrained = drains.removeIf(other -> isSameElement(other, change));
    if (!wasDrained
        && !change.getDrained()
        && inForce(settings).getDrains().stream().anyMatch(other -> isSameElement(other, change))) {
      throw new BadInputException(
          subject(change) + " is drained by the planning settings, and only they can undrain it");
    }
    if (wasDrained == change.getDrained()) {
      throw new BadInputException(
          subject(change) + (wasDrained ? " is drained already" : " is not drained"));
    }
    if (!change.getDrained()) {
      return new OperatorDrains(new DrainList(drains));
    }
    if (!exists(change, view.getTopology())) {
      throw new BadInputException("there is no " + subject(change));
    }
    drains.add(Drain.newBuilder(change).setForce(false).build());
    Predicate<FlowDemand> connectedAfter =
        new OperatorDrains(new DrainList(drains)).hasUndrainedPath(view);
    List<String> cutOff =
        flows.stream()
            .filter(flow -> FlowRates.demandMbps(flow) > 0)
            .filter(hasUndrainedPath(view).and(connectedAfter.negate()))
            .map(FlowDemand::getId)
            .toList();
    if (!cutOff.isEmpty()) {
      if (!change.getForce()) {
        throw new BadInputException(
            "draining " + subject(change) + " would leave no path for " + listFirstFew(cutOff));
      }
      drains.set(drains.size() - 1, change);
    }
    return new OperatorDrains(new DrainList(drains));
  }

  /** Tells whether a flow has any path that avoids these drains. */
  private Predicate<FlowDemand> hasUndrainedPath(NetworkView view) {
    Network network = new Network(view.getTopology(), list.getDrains());
    ShortestPathTree tree = treeAvoidingDrains(network);
    double[] costs = new double[network.linkCount()];
    List<BitSet> reach = new ArrayList<>();
    for (int node = 0; node < network.switchCount(); node++) {
      BitSet reached = new BitSet();
      IntStream.of(tree.compute(node, costs).nearestFirst()).forEach(reached::set);
      reach.add(reached);
    }
    return flow -> {
      int src = network.switchNumber(flow.getSrc());
      int dst = network.switchNumber(flow.getDst());
      return src != Network.NONE && dst != Network.NONE && reach.get(src).get(dst);
    };
  }

  private static String listFirstFew(List<String> names) {
    int shown = Math.min(names.size(), NAMES_SHOWN);
    return String.join(", ", names.subList(0, shown))
        + (shown < names.size() ? " and " + (names.size() - shown) + " more" : "");
  }

  private static boolean exists(Drain drain, Topology topology) {
    return drain.getTo().isPresent()
        ? topology.getLinks().stream().anyMatch(link -> covers(drain, link.getFrom(), link.getTo()))
        : topology.getSwitches().stream()
            .anyMatch(node -> node.getId().equals(drain.getSwitchId()));
  }

  private static boolean covers(Drain drain, String from, String to) {
    String one = drain.getSwitchId();
    Optional<String> other = drain.getTo();
    return (one.equals(from) && other.orElse(to).equals(to))
        || (one.equals(to) && other.orElse(from).equals(from));
  }

  private static boolean isSameElement(Drain one, Drain other) {
    return one.getTo().isPresent() == other.getTo().isPresent()
        && covers(one, other.getSwitchId(), other.getTo().orElse(other.getSwitchId()));
  }

  private static String subject(Drain drain) {
    String id = drain.getSwitchId();
    return drain.getTo().map(to -> "link " + id + "-" + to).orElse("switch " + id);
  }
}
