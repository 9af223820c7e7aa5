package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Drain;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.records.UpdateSettings;
import io.interlock.records.multicast.Subscriber;
import io.interlock.records.program.Submission;
import io.interlock.records.update.OwnerProgress;
import io.interlock.schemas.network.FallbackPaths;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * What must hold once faults have stopped, judged from the switches' own tables and the demands:
 * every owner's traffic is delivered wherever there is a path with room, nothing stays on a drained
 * element that has another way, and no update is left open.
 */
final class SettledNetworkCheck {
  private static final double TOLERANCE_MBPS = 1e-3;

  private final SimulatedController controller;
  private final RandomWorkload workload;
  private final List<FlowDemand> demands;
  private final PlanningSettings planning;
  private final UpdateSettings updating;
  private final Network network;
  private final PacketTracer tracer;
  private final double[] loadsMbps;

  SettledNetworkCheck(
      SimulatedController controller,
      RandomWorkload workload,
      List<FlowDemand> demands,
      PlanningSettings planning,
      UpdateSettings updating) {
    this.controller = controller;
    this.workload = workload;
    this.demands = demands;
    this.planning = planning;
    this.updating = updating;
    network = controller.network();
    tracer = controller.tracer();
    loadsMbps = new double[network.linkCount()];
  }

  void run() {
    assertThat(controller.rejections)
        .as("rejected records")
        .noneMatch(reason -> reason.contains("failed") || reason.contains("no use"));
    checkProgram();
    checkFlows();
    checkFallbackPairs();
    checkStreams();
    checkAccessLists();
  }

  private void checkProgram() {
    Submission running = (Submission) controller.policy.rows.get("program/running");
    Matcher route =
        Pattern.compile("opt\\(\"(.)\" -> \"(.)\", rate=(\\d+)")
            .matcher(running == null ? "" : running.getProgram().getText().orElse(""));
    if (!route.find() || !isUp(route.group(1))) {
      return;
    }
    String src = route.group(1);
    TracedPath path = tracer.send(src, workload.tcpPacket(src, RandomWorkload.PROGRAM_PORT)).get(0);
    boolean delivered =
        path.fate() == TracedPath.Fate.DELIVERED && path.lastSwitch().equals(route.group(2));
    if (delivered) {
      addLoad(path.nodes(), Double.parseDouble(route.group(3)));
    }
    // Only b4 can always make way for a reservation, and a small table may have no slot for its
    // path.
    if (isB4() && !hasSmallTables() && hasPath(src, route.group(2), link -> true, false)) {
      assertThat(delivered).as("the program's route %s ends %s", route.group(), path).isTrue();
      requireOffDrains("the program", path.nodes());
    }
  }

  private void checkFlows() {
    Map<String, FlowRoute> carried = new HashMap<>();
    controller
        .checker
        .tell(new InspectionRequest(0L))
        .outputs(Inspection.class)
        .get(0)
        .getFlows()
        .forEach(route -> carried.put(route.getId(), route));
    carried
        .values()
        .forEach(
            route ->
                route.getPaths().forEach(path -> addLoad(path.getNodes(), path.getRateMbps())));
    for (FlowDemand flow : demands) {
      double demandMbps = FlowRates.demandMbps(flow);
      assertThat(carried).containsKey(flow.getId());
      List<PathRate> paths = carried.get(flow.getId()).getPaths();
      if (demandMbps > 0 && paths.isEmpty()) {
        assertThat(hasRoomFor(flow))
            .as("flow %s is not delivered, though it has a path with room", flow)
            .isFalse();
      } else if (!isB4()) {
        assertThat(FlowRates.rateMbps(paths))
            .as("the rate of %s", flow)
            .isCloseTo(demandMbps, within(TOLERANCE_MBPS));
      }
      paths.forEach(path -> requireOffDrains("flow " + flow.getId(), path.getNodes()));
    }
    for (int link = 0; isB4() && link < loadsMbps.length; link++) {
      assertThat(loadsMbps[link])
          .as("the load of %s", network.link(link))
          .isLessThan(network.capacityMbps(link) + TOLERANCE_MBPS);
    }
  }

  /** Small tables may have no slot for a tunnel, so there only the fallback's own path counts. */
  private boolean hasRoomFor(FlowDemand flow) {
    IntPredicate hasRoom =
        link ->
            loadsMbps[link] + FlowRates.demandMbps(flow)
                < network.capacityMbps(link) - TOLERANCE_MBPS;
    boolean mayCrossDrains =
        network.drains().stream().noneMatch(Drain::getForce)
            && !hasPath(flow.getSrc(), flow.getDst(), link -> true, true);
    if (!hasSmallTables()) {
      return hasPath(flow.getSrc(), flow.getDst(), hasRoom, true)
          || (mayCrossDrains && fallbackHasRoom(flow, hasRoom));
    }
    boolean alone =
        demands.stream()
                .filter(
                    other ->
                        other.getSrc().equals(flow.getSrc())
                            && other.getDst().equals(flow.getDst()))
                .count()
            == 1;
    return updating.getFallback()
        && alone
        && (mayCrossDrains || hasPath(flow.getSrc(), flow.getDst(), link -> true, true))
        && fallbackHasRoom(flow, hasRoom);
  }

  private boolean fallbackHasRoom(FlowDemand flow, IntPredicate hasRoom) {
    int[] path =
        new FallbackPaths(network)
            .between(network.switchNumber(flow.getSrc()), network.switchNumber(flow.getDst()));
    return path.length > 0 && IntStream.of(path).allMatch(hasRoom);
  }

  private void checkFallbackPairs() {
    for (String src : updating.getFallback() ? workload.ids : List.<String>of()) {
      for (String dst : workload.ids) {
        boolean planned =
            demands.stream()
                .anyMatch(flow -> flow.getSrc().equals(src) && flow.getDst().equals(dst));
        if (!planned && !src.equals(dst) && hasPath(src, dst, link -> true, false)) {
          TracedPath path = tracer.send(src, workload.packet(src, dst)).get(0);
          assertThat(path.fate() + " at " + path.lastSwitch())
              .as("the pair %s>%s", src, dst)
              .isEqualTo("DELIVERED at " + dst);
          requireOffDrains("the fallback", path.nodes());
        }
      }
    }
  }

  private void checkStreams() {
    for (Subscriber subscriber : controller.policy.rows(Subscriber.class)) {
      for (String source : subscriber.getSources()) {
        if (hasPath(source, subscriber.getAt(), link -> true, false)) {
          List<TracedPath> copies =
              tracer.send(source, workload.streamPacket(source)).stream()
                  .filter(
                      path ->
                          path.fate() == TracedPath.Fate.DELIVERED
                              && path.lastSwitch().equals(subscriber.getAt()))
                  .toList();
          assertThat(copies).as("the copies of %s's stream for %s", source, subscriber).hasSize(1);
          requireOffDrains("the stream", copies.get(0).nodes());
        }
      }
    }
  }

  private void checkAccessLists() {
    for (String id : workload.ids.stream().filter(this::isUp).toList()) {
      assertThat(tracer.send(id, workload.tcpPacket(id, RandomWorkload.DENIED_PORT)).get(0).fate())
          .as("the list of %s", id)
          .isEqualTo(TracedPath.Fate.DENIED);
    }
    // A program that lacks room is tried again for ever, so its update may be open at any moment.
    assertThat(controller.scheduler.rows(OwnerProgress.class))
        .filteredOn(
            owner ->
                owner.getUpdate() != 0 && owner.getStartedMs() < controller.clock.nowMs() - 2000)
        .as("updates that never end")
        .isEmpty();
  }

  private void requireOffDrains(String what, List<String> nodes) {
    if (hasPath(nodes.get(0), nodes.get(nodes.size() - 1), link -> true, true)) {
      assertThat(crossesDrain(nodes))
          .as("%s stays on %s despite %s", what, nodes, network.drains())
          .isFalse();
    }
  }

  private boolean crossesDrain(List<String> nodes) {
    return IntStream.range(1, nodes.size())
        .anyMatch(hop -> isDrained(nodes.get(hop - 1), nodes.get(hop), hop > 1));
  }

  private boolean isDrained(String from, String to, boolean inTransit) {
    return network.drains().stream()
        .anyMatch(
            drain ->
                drain
                    .getTo()
                    .map(other -> Set.of(drain.getSwitchId(), other).equals(Set.of(from, to)))
                    .orElse(inTransit && drain.getSwitchId().equals(from)));
  }

  private boolean hasPath(String src, String dst, IntPredicate usable, boolean avoidingDrains) {
    List<String> reached = new ArrayList<>(isUp(src) ? List.of(src) : List.of());
    for (int at = 0; at < reached.size(); at++) {
      for (int link : network.leaving(network.switchNumber(reached.get(at)))) {
        String next = network.link(link).getTo();
        if (network.capacityMbps(link) > 0
            && usable.test(link)
            && !reached.contains(next)
            && !(avoidingDrains && isDrained(reached.get(at), next, at > 0))) {
          reached.add(next);
        }
      }
    }
    return reached.contains(dst);
  }

  private void addLoad(List<String> nodes, double rateMbps) {
    IntStream.of(network.linksOf(nodes)).forEach(link -> loadsMbps[link] += rateMbps);
  }

  private boolean isUp(String id) {
    return network.node(network.switchNumber(id)).getUp();
  }

  private boolean isB4() {
    return planning.getAlgorithm().equals("b4");
  }

  private boolean hasSmallTables() {
    return network.topology().getSwitches().stream()
        .anyMatch(node -> node.getRuleCapacity().isPresent());
  }
}
