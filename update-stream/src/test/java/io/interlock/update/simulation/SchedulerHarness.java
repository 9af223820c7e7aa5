package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Drain;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Link;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/**
 * The scheduler, its stored rows, fake switches and the real checker, on a fake clock. Any
 * violation fails the test at the write that caused it.
 */
final class SchedulerHarness {
  final SimulationClock clock = new SimulationClock();
  final Map<String, UnreliableSwitch> switches = new LinkedHashMap<>();
  final SimulatedStage scheduler =
      new SimulatedStage(UpdateSchedulerStage.STAGE, clock, (event, decision) -> deliver(decision));
  final StrictChecker checker = new StrictChecker(clock);
  final SortedMap<String, SpecificRecord> rows = scheduler.rows;
  final List<String> rejections = new ArrayList<>();

  /** Sees every write after the checker has. */
  Consumer<TableChange> afterWrite = change -> {};

  private final List<SpecificRecord> outputs = new ArrayList<>();
  private NetworkView view;
  private long plans;

  /** Nothing is announced or connected until {@link #start}. */
  SchedulerHarness(Topology topology) {
    view = new NetworkView(1L, topology, List.of());
    for (Switch node : topology.getSwitches()) {
      switches.put(
          node.getId(),
          new UnreliableSwitch(
              node.getId(),
              clock,
              checker,
              this::tellScheduler,
              change -> afterWrite.accept(change)));
    }
  }

  static SchedulerHarness started(Topology topology, UpdateSettings.Builder settings) {
    SchedulerHarness harness = new SchedulerHarness(topology);
    harness.scheduler.restoresAfterEveryEntry = true;
    harness.start(settings.build());
    harness.clock.runFor(1000);
    return harness;
  }

  void start(UpdateSettings settings) {
    tellScheduler(settings);
    tellScheduler(view);
    switches.values().forEach(UnreliableSwitch::connect);
  }

  NetworkView view() {
    return view;
  }

  /** Changes the real network, and returns the view that the scheduler has yet to be told of. */
  NetworkView change(Topology topology) {
    Topology before = view.getTopology();
    view = new NetworkView(view.getVersion() + 1, topology, List.of());
    checker.inject("the topology changed");
    for (Link link : topology.getLinks()) {
      if (!before.getLinks().contains(link)) {
        checker.injectLinkChange(link.getFrom(), link.getTo());
      }
    }
    topology.getSwitches().stream()
        .filter(node -> !before.getSwitches().contains(node))
        .forEach(node -> checker.inject("switch " + node.getId() + " "));
    tellChecker(view);
    return view;
  }

  NetworkView setLink(String one, String other, boolean up) {
    List<Link> links =
        view.getTopology().getLinks().stream()
            .map(
                link ->
                    List.of(one, other).containsAll(List.of(link.getFrom(), link.getTo()))
                        ? Link.newBuilder(link).setUp(up).build()
                        : link)
            .toList();
    return change(new Topology(view.getTopology().getSwitches(), links));
  }

  /** Offers a target that was computed on the real network as it is now. */
  void route(List<FlowRoute> flows) {
    route(flows, List.of(), List.of());
  }

  void route(List<FlowRoute> flows, List<LinkLoad> reserved, List<FlowRoute> onFallback) {
    plans++;
    RoutingTarget target =
        new RoutingTarget(plans, plans, 0L, view.getVersion(), "test", flows, reserved, onFallback);
    checker.inject("demand surged");
    tellChecker(target);
    tellScheduler(target);
  }

  /** Drains links and switches, such as "AB" and "C", in place of those drained before. */
  void drain(String... elements) {
    List<Drain> drains =
        Arrays.stream(elements)
            .map(
                name ->
                    new Drain(
                        name.substring(0, 1),
                        name.length() > 1 ? name.substring(1) : null,
                        true,
                        false))
            .toList();
    view = new NetworkView(view.getVersion() + 1, view.getTopology(), drains);
    tellChecker(view);
    tellScheduler(view);
  }

  /** Offers a target, and gives it a second. */
  UpdateReport apply(FlowRoute... flows) {
    route(List.of(flows));
    clock.runFor(1000);
    assertThat(lastReport().getTarget()).isEqualTo(plans);
    return lastReport();
  }

  long targetsOffered() {
    return plans;
  }

  /**
   * The whole process dies: timers, background work and sessions are gone. Switches must reconnect.
   */
  void restart() {
    switches.values().forEach(UnreliableSwitch::drop);
    scheduler.restart();
  }

  void tellScheduler(SpecificRecord event) {
    scheduler.decide(event);
  }

  Decision tellChecker(SpecificRecord event) {
    return checker.tell(event);
  }

  /** Where the tables send each flow of the last target. */
  List<FlowRoute> carriedRoutes() {
    return tellChecker(new InspectionRequest(0L)).outputs(Inspection.class).get(0).getFlows();
  }

  <T> List<T> sent(Class<T> type) {
    return outputs.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** The operations that the scheduler sends because of an action, within a span. */
  List<Operation> operationsAfter(Runnable action, long spanMs) {
    int before = sent(Operation.class).size();
    action.run();
    clock.runFor(spanMs);
    return sent(Operation.class).stream().skip(before).toList();
  }

  UpdateReport lastReport() {
    List<UpdateReport> reports = sent(UpdateReport.class);
    return reports.get(reports.size() - 1);
  }

  UpdateSchedulerInspector inspector() {
    return UpdateSchedulerInspector.of(rows);
  }

  private void deliver(Decision decision) {
    rejections.addAll(decision.rejections());
    for (Decision.Output output : decision.outputs()) {
      SpecificRecord value = output.value();
      if (output.topic() == Topic.CHECKER_JOURNAL) {
        tellChecker(value);
      } else if (output.topic() == Topic.COMMANDS) {
        UnreliableSwitch.dispatch(value, switches);
      }
      // Some records go to several topics, and count once.
      boolean copy =
          value instanceof ReservedCapacity
              ? output.topic() != Topic.TE_JOURNAL
              : value instanceof UpdateReport && output.topic() != Topic.REPORTS;
      if (!copy && (output.topic() != Topic.POLICY_JOURNAL || value instanceof TableSnapshot)) {
        outputs.add(value);
      }
    }
  }
}
