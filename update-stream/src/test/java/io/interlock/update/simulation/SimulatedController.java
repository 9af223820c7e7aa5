package io.interlock.update.simulation;

import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.ingest.IngestStage;
import io.interlock.policy.PolicyStage;
import io.interlock.records.AccessList;
import io.interlock.records.AccessRule;
import io.interlock.records.Control;
import io.interlock.records.Drain;
import io.interlock.records.FlowDemand;
import io.interlock.records.IngestSettings;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Subscribe;
import io.interlock.records.Switch;
import io.interlock.records.SwitchEvent;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.RoutingPlannerStage;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.cost.UpdateTimeEstimator;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.avro.specific.SpecificRecord;

/**
 * Every stage of the pipeline, joined by journals that each is a little behind on, with fake
 * switches and the real checker, on a fake clock.
 */
final class SimulatedController {
  final SimulationClock clock = new SimulationClock();
  final StrictChecker checker = new StrictChecker(clock);
  final SimulatedStage ingest = stage(IngestStage.STAGE);
  final SimulatedStage planner;
  final SimulatedStage policy = stage(PolicyStage.STAGE);
  final SimulatedStage scheduler = stage(UpdateSchedulerStage.STAGE);
  final List<SimulatedStage> stages;
  final Map<String, UnreliableSwitch> switches = new LinkedHashMap<>();
  final List<String> rejections = new ArrayList<>();

  /** Sees every record that a stage writes. */
  BiConsumer<Topic, SpecificRecord> onOutput = (topic, record) -> {};

  private final List<SpecificRecord> reports = new ArrayList<>();
  private final Topology topology;
  private Network network;
  private long requests;

  SimulatedController(Topology topology) {
    this(topology, false);
  }

  /** With {@code repairsFirst}, the planner treats a cut as it does in a network of many flows. */
  SimulatedController(Topology topology, boolean repairsFirst) {
    planner =
        stage(
            RoutingPlannerStage.create(
                new UpdateTimeEstimator(UpdateSettings.newBuilder().build()),
                repairsFirst ? 1 : Integer.MAX_VALUE));
    stages = List.of(ingest, planner, policy, scheduler);
    this.topology = topology;
    network = new Network(topology);
    for (Switch node : topology.getSwitches()) {
      switches.put(
          node.getId(),
          new UnreliableSwitch(node.getId(), clock, checker, scheduler::append, change -> {}));
    }
  }

  void start(PlanningSettings planning, UpdateSettings updating) {
    ingest.decide(IngestSettings.newBuilder().setHoldDownMs(50).build());
    planner.decide(planning);
    scheduler.decide(updating);
    ingest.append(topology);
    switches.values().forEach(UnreliableSwitch::connect);
  }

  /** The network as it really is, with its drains. */
  Network network() {
    return network;
  }

  /** Follows packets through the switches' own tables. */
  PacketTracer tracer() {
    return new PacketTracer(network, id -> switches.get(id).tables);
  }

  void offer(List<FlowDemand> demands) {
    checker.inject("demand surged");
    ingest.append(new TrafficMatrix(clock.nowMs() + ++requests, 0, 1, demands));
  }

  void setLink(String one, String other, boolean up) {
    checker.injectLinkChange(one, other);
    ingest.append(new LinkEvent(one, other, up, clock.nowMs() + ++requests, false));
  }

  void setSwitch(String id, boolean up) {
    checker.inject("switch " + id + " ");
    ingest.append(new SwitchEvent(id, up, clock.nowMs() + ++requests));
  }

  /** Gives an operator's command to the stage that it concerns. */
  void command(SpecificRecord action) {
    (action instanceof Drain ? planner : scheduler)
        .append(new Control("c" + ++requests, "test", action));
  }

  void apply(String program) {
    policy.append(new PacketProgram(++requests, program, List.of(), PlacementGoal.EARLY));
  }

  void apply(List<AccessRule> rules) {
    policy.append(new AccessList(++requests, "list", List.of(), rules, false));
  }

  void subscribe(String id, String source, String at) {
    policy.append(new Subscribe(id, source, Whereabouts.newBuilder().setAt(at).build()));
  }

  <T> List<T> reported(Class<T> type) {
    return reports.stream().filter(type::isInstance).map(type::cast).toList();
  }

  private SimulatedStage stage(PipelineStage stage) {
    return new SimulatedStage(stage, clock, (event, decision) -> deliver(decision));
  }

  private void deliver(Decision decision) {
    rejections.addAll(decision.rejections());
    for (Decision.Output output : decision.outputs()) {
      SpecificRecord record = output.value();
      if (record instanceof NetworkView view && output.topic() == Topic.UPDATE_JOURNAL) {
        network = new Network(view);
      }
      onOutput.accept(output.topic(), record);
      switch (output.topic()) {
        case INGEST_JOURNAL -> ingest.append(record);
        case TE_JOURNAL -> planner.append(record);
        case POLICY_JOURNAL -> policy.append(record);
        case UPDATE_JOURNAL -> scheduler.append(record);
        case CHECKER_JOURNAL -> checker.tell(record);
        case REPORTS -> reports.add(record);
        default -> {}
      }
    }
    // A bridge reads a command only after its transaction, with all else in it, has committed.
    decision.outputs().stream()
        .filter(output -> output.topic() == Topic.COMMANDS)
        .forEach(output -> UnreliableSwitch.dispatch(output.value(), switches));
  }
}
