package io.interlock.te;

import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.LinkEnds;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The links and switches that an operator has drained. Only the planner knows of them. To the
 * scheduler they are still up, so it moves each flow off them make-before-break.
 *
 * <p>These drains are added to those in the planning settings. If a later failure leaves a flow no
 * other path, the planner uses a drained link or switch after all. The exception is while a forced
 * drain is in effect: then every one of these drains is strict, and such a flow is left unrouted.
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

  /**
   * Tests whether to plan a flow: any flow, or under a forced drain only one that avoids the
   * drains.
   */
  Predicate<FlowDemand> plannableFlows(NetworkView view) {
    return list.getDrains().stream().anyMatch(Drain::getForce)
        ? hasUndrainedPath(view)
        : flow -> true;
  }

  /** The settings with these drains added to their own. */
  PlanningSettings applyTo(PlanningSettings settings) {
    List<LinkEnds> links = new ArrayList<>(settings.getDrainedLinks());
    List<String> switches = new ArrayList<>(settings.getDrainedSwitches());
    for (Drain drain : list.getDrains()) {
      String id = drain.getSwitchId();
      drain.getTo().ifPresentOrElse(to -> links.add(new LinkEnds(id, to)), () -> switches.add(id));
    }
    return PlanningSettings.newBuilder(settings)
        .setDrainedLinks(links)
        .setDrainedSwitches(switches)
        .build();
  }

  /** The drains after a change, or a {@link BadInputException} that says why it is refused. */
  OperatorDrains with(Drain change, NetworkView view, List<FlowDemand> flows) {
    List<Drain> drains = new ArrayList<>(list.getDrains());
    boolean wasDrained = drains.removeIf(other -> isSameElement(other, change));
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

  private Topology topologyWithoutDrainedLinks(NetworkView view) {
    List<Link> links =
        view.getTopology().getLinks().stream()
            .map(link -> covers(link) ? Link.newBuilder(link).setUp(false).build() : link)
            .toList();
    return new Topology(view.getTopology().getSwitches(), links);
  }

  /** Tells whether a flow has any path that avoids these drains. */
  private Predicate<FlowDemand> hasUndrainedPath(NetworkView view) {
    Network network = new Network(topologyWithoutDrainedLinks(view));
    List<String> closed = applyTo(PlanningSettingsValidator.DEFAULTS).getDrainedSwitches();
    List<BitSet> reach = new ArrayList<>();
    for (int node = 0; node < network.switchCount(); node++) {
      reach.add(reachableFrom(node, network, closed));
    }
    return flow -> {
      int src = network.switchNumber(flow.getSrc());
      int dst = network.switchNumber(flow.getDst());
      return src != Network.NONE && dst != Network.NONE && reach.get(src).get(dst);
    };
  }

  private static BitSet reachableFrom(int root, Network network, List<String> closedToTransit) {
    BitSet seen = new BitSet();
    seen.set(root);
    for (Deque<Integer> open = new ArrayDeque<>(List.of(root)); !open.isEmpty(); ) {
      for (int link : network.leaving(open.pop())) {
        int next = network.to(link);
        if (network.capacityMbps(link) > 0 && !seen.get(next)) {
          seen.set(next);
          if (!closedToTransit.contains(network.node(next).getId())) {
            open.push(next);
          }
        }
      }
    }
    return seen;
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
