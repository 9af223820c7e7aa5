package io.interlock.update.simulation;

import io.interlock.records.Approval;
import io.interlock.records.Conditions;
import io.interlock.records.Drain;
import io.interlock.records.FlowDemand;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Suspension;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.multicast.Newcomer;
import io.interlock.records.multicast.Subscriber;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Plan;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.RoutingPlannerStage;
import io.interlock.update.planning.OwnerNames;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;

/**
 * One seeded life of a network with every owner of rules: planned flows, the fallback, an access
 * list, a program with reservations and streams. Operators drain, pause and change modes, while
 * links and switches fail, switches reboot in the middle of updates, and stages restart. The
 * checker inspects every write, and packets are in flight throughout. Then the faults stop, and the
 * network must come right with no further input.
 */
final class WholeNetworkSimulation {
  /**
   * What happened in a run, so that a test can tell that its seeds still reach what they are for.
   */
  enum Situation {
    REBOOT_WITH_OPERATIONS_IN_FLIGHT,
    HARM_FROM_A_REBOOT,
    PROGRAM_WAITED_FOR_ROOM,
    PROGRAM_APPLIED,
    FLOW_ON_FALLBACK,
    FLOW_DROPPED,
    FALLBACK_MOVED_UNDER_A_FLOW,
    NESTED_PREFIXES,
    DRAINED_AT_THE_END,
    STREAMS_AT_THE_END,
    UPDATE_SHADOWED,
    PACKETS_IN_FLIGHT,
    FORWARDING_CHANGED,
    MERGED_LABELS_IN_SMALL_TABLES,
    REPAIR_AHEAD_OF_A_FULL_PLAN,
    SETTLED_FLOWS_LEFT_ALONE,
    WCMP_IN_SMALL_TABLES,
    PROGRAM_TAKES_TABLE_SLOTS,
    INGRESS_DOWN_AT_THE_END,
    FLOW_REACHES_THE_FALLBACK_IN_A_SECOND_PLAN,
    HARM_FROM_A_SWITCH_THAT_RETURNS,
    NEW_STREAM_DEFERRED_BESIDE_A_WORKING_ONE
  }

  private static final long SETTLE_MS = 20_000;
  private static final List<ForwardingKind> FORWARDINGS =
      List.of(
          ForwardingKind.WCMP, ForwardingKind.TUNNEL, ForwardingKind.MERGED, ForwardingKind.MERGED);

  final SimulatedController controller;
  final Set<Situation> situations = EnumSet.noneOf(Situation.class);

  private final Random random;
  private final RandomWorkload workload;
  private final PlanningSettings planning;
  private UpdateSettings updating;
  private final PacketsInFlight packets;
  private final List<Drain> drains = new ArrayList<>();
  private List<FlowDemand> demands = List.of();
  private boolean troubled = true;

  WholeNetworkSimulation(long seed, boolean restoring) {
    random = new Random(seed * 0x9E37_79B9_7F4A_7C15L);
    workload = new RandomWorkload(random);
    controller = new SimulatedController(workload.topology, seed % 2 == 0);
    controller.onOutput = this::observe;
    controller.checker.stage.restoresAfterEveryEntry = restoring;
    for (SimulatedStage stage : controller.stages) {
      stage.restoresAfterEveryEntry = restoring;
      stage.backgroundMs = () -> random.nextInt(8);
      stage.lagMs = () -> random.nextInt(troubled && random.nextInt(20) == 0 ? 30 : 2);
    }
    controller.switches.values().forEach(node -> node.makeUnreliable(random, () -> troubled));
    planning =
        PlanningSettings.newBuilder()
            .setAlgorithm(random.nextInt(3) == 0 ? "min-mlu" : "b4")
            .setPaths(2)
            .setBudgetMs(null)
            .build();
    updating =
        UpdateSettings.newBuilder()
            .setForwarding(FORWARDINGS.get(random.nextInt(FORWARDINGS.size())))
            .setDrainMs(30)
            .setTimeoutMs(100)
            .setPatienceMs(250)
            .setReconcileMs(6000)
            .setFallback(random.nextInt(8) > 0)
            .setSearchSteps(100)
            .build();
    List<PacketsInFlight.HostPacket> traffic = hostPackets();
    packets = new PacketsInFlight(controller, () -> traffic);
  }

  void run() {
    controller.start(planning, updating);
    controller.clock.runFor(60 + random.nextInt(30));
    offerDemands();
    controller.apply(workload.program());
    controller.apply(workload.accessList());
    controller.subscribe("v0", workload.anySwitch(), workload.anySwitch());
    controller.clock.runFor(random.nextInt(500));
    for (int left = 3 + random.nextInt(10); left > 0; left--) {
      if (random.nextBoolean()) {
        injectFault();
      } else {
        operate();
      }
      controller.clock.runFor(random.nextInt(4) == 0 ? 600 : random.nextInt(60));
    }
    troubled = false;
    controller.command(new Suspension(false));
    controller.command(new ModeChange(Mode.AUTOMATIC));
    controller.clock.runFor(SETTLE_MS);

    new SettledNetworkCheck(controller, workload, demands, planning, updating).run();
    noteEndState();
  }

  private void injectFault() {
    UnreliableSwitch node = controller.switches.get(workload.anySwitch());
    Network network = controller.network();
    switch (random.nextInt(9)) {
      case 0, 1, 2 -> {
        Link link = network.link(random.nextInt(network.linkCount()));
        controller.setLink(link.getFrom(), link.getTo(), !link.getUp());
      }
      case 3 -> controller.setSwitch(node.id, !network.node(network.switchNumber(node.id)).getUp());
      case 4 -> {
        node.mute(true);
        controller.clock.after(random.nextInt(900), () -> node.mute(false));
      }
      case 5 -> {
        node.disconnect();
        controller.clock.after(random.nextInt(600), node::connect);
      }
      case 6 -> {
        controller.stages.get(random.nextInt(controller.stages.size())).restart();
        for (UnreliableSwitch each :
            random.nextBoolean() ? controller.switches.values() : List.<UnreliableSwitch>of()) {
          each.drop();
          controller.clock.after(random.nextInt(40), each::connect);
        }
      }
      default -> {
        note(
            Situation.REBOOT_WITH_OPERATIONS_IN_FLIGHT,
            !controller.scheduler.rows(InFlight.class).isEmpty());
        packets.noteFault();
        node.reboot();
      }
    }
  }

  private void operate() {
    switch (random.nextInt(15)) {
      case 0, 1, 2 -> {
        Link link = workload.anyLink();
        Drain drain =
            new Drain(
                link.getFrom(),
                random.nextBoolean() ? link.getTo() : null,
                true,
                random.nextInt(4) == 0);
        drains.add(drain);
        controller.command(drain);
      }
      case 3 ->
          drains.stream()
              .findFirst()
              .ifPresent(
                  drain ->
                      controller.command(
                          Drain.newBuilder(drains.remove(0)).setDrained(false).build()));
      case 4, 5 -> controller.apply(workload.program());
      case 6 -> controller.apply(workload.accessList());
      case 7 ->
          controller.subscribe("v" + random.nextInt(3), workload.anySwitch(), workload.anySwitch());
      case 8 -> controller.command(new Suspension(random.nextInt(3) > 0));
      case 9 ->
          controller.command(
              new ModeChange(List.of(Mode.values()).get(random.nextInt(Mode.values().length))));
      case 10 ->
          controller.scheduler.rows(OwnerProgress.class).stream()
              .filter(owner -> random.nextBoolean())
              .forEach(owner -> controller.command(new Approval(owner.getUpdate())));
      case 11 -> changeForwarding();
      default -> offerDemands();
    }
  }

  private void changeForwarding() {
    ForwardingKind next = FORWARDINGS.get(random.nextInt(FORWARDINGS.size()));
    note(Situation.FORWARDING_CHANGED, next != updating.getForwarding());
    updating = UpdateSettings.newBuilder(updating).setForwarding(next).build();
    controller.scheduler.append(updating);
  }

  private void offerDemands() {
    demands = workload.demands();
    controller.offer(demands);
  }

  private List<PacketsInFlight.HostPacket> hostPackets() {
    List<PacketsInFlight.HostPacket> traffic = new ArrayList<>();
    for (String src : workload.ids) {
      workload.ids.stream()
          .filter(dst -> !dst.equals(src))
          .forEach(
              dst ->
                  traffic.add(
                      new PacketsInFlight.HostPacket(src, workload.packet(src, dst), at -> true)));
      traffic.add(
          new PacketsInFlight.HostPacket(
              src, workload.tcpPacket(src, RandomWorkload.PROGRAM_PORT), at -> true));
      traffic.add(
          new PacketsInFlight.HostPacket(
              src, workload.streamPacket(src), at -> isSubscribed(src, at)));
    }
    return traffic;
  }

  private boolean isSubscribed(String source, String at) {
    return controller.policy.rows(Subscriber.class).stream()
        .anyMatch(
            subscriber ->
                subscriber.getAt().equals(at) && subscriber.getSources().contains(source));
  }

  private void observe(Topic topic, SpecificRecord record) {
    if (record instanceof NetworkView view && topic == Topic.CHECKER_JOURNAL) {
      packets.noteView(view);
    } else if (record instanceof RoutingTarget target) {
      note(Situation.FLOW_ON_FALLBACK, !target.getOnFallback().isEmpty());
      note(
          Situation.REPAIR_AHEAD_OF_A_FULL_PLAN,
          target.getCause().endsWith(RoutingPlannerStage.REPAIR));
      note(
          Situation.SETTLED_FLOWS_LEFT_ALONE,
          target.getPlan() > 1
              && controller.scheduler.rows(OwnerProgress.class).stream()
                  .anyMatch(
                      owner -> owner.getOwner().equals(OwnerNames.ROUTING) && owner.getSettled()));
    } else if (record instanceof UpdateReport report) {
      note(
          Situation.FLOW_DROPPED,
          report.getOutcome() == Outcome.COMPLETED && !report.getUnrouted().isEmpty());
      note(
          Situation.NEW_STREAM_DEFERRED_BESIDE_A_WORKING_ONE,
          report.getOutcome() == Outcome.FAILED
              && controller.policy.rows(Newcomer.class).stream()
                  .anyMatch(
                      newcomer ->
                          newcomer.getTarget() == Long.MAX_VALUE
                              && !newcomer.getStillServed().isEmpty()));
      note(Situation.UPDATE_SHADOWED, report.getOutcome() == Outcome.SHADOWED);
    } else if (record instanceof ProgramReport report) {
      note(Situation.PROGRAM_APPLIED, report.getOutcome() == ProgramOutcome.APPLIED);
    } else if (record instanceof ReservedCapacity reserved) {
      note(Situation.PROGRAM_TAKES_TABLE_SLOTS, !reserved.getSlots().isEmpty());
      note(
          Situation.PROGRAM_WAITED_FOR_ROOM,
          controller.scheduler.rows(OwnerProgress.class).stream()
              .anyMatch(owner -> owner.getPhase() == Phase.AWAITING_ROOM));
    } else if (record instanceof Conditions) {
      note(
          Situation.FLOW_REACHES_THE_FALLBACK_IN_A_SECOND_PLAN,
          controller.scheduler.rows(Plan.class).stream().anyMatch(Plan::getProvisional));
      note(
          Situation.FALLBACK_MOVED_UNDER_A_FLOW,
          controller.scheduler.rows(Plan.class).stream()
              .flatMap(plan -> plan.getSteps().stream())
              .anyMatch(step -> step.getAction().equals("fallback-has-room")));
    }
  }

  private void noteEndState() {
    Network network = controller.network();
    if (workload.topology.getSwitches().stream()
        .anyMatch(node -> node.getRuleCapacity().isPresent())) {
      note(Situation.WCMP_IN_SMALL_TABLES, updating.getForwarding() == ForwardingKind.WCMP);
      note(
          Situation.MERGED_LABELS_IN_SMALL_TABLES,
          updating.getForwarding() == ForwardingKind.MERGED);
    }
    note(
        Situation.INGRESS_DOWN_AT_THE_END,
        demands.stream()
            .anyMatch(flow -> !network.node(network.switchNumber(flow.getSrc())).getUp()));
    note(
        Situation.HARM_FROM_A_SWITCH_THAT_RETURNS,
        controller.checker.harmfulEvents.stream()
            .anyMatch(event -> event.matches(".*switch . came up.*")));
    note(
        Situation.HARM_FROM_A_REBOOT,
        controller.checker.harmfulEvents.stream().anyMatch(event -> event.endsWith("restarted")));
    note(
        Situation.NESTED_PREFIXES,
        workload.topology.getSwitches().stream().anyMatch(node -> node.getPrefixes().size() > 1));
    note(Situation.DRAINED_AT_THE_END, !controller.network().drains().isEmpty());
    note(Situation.STREAMS_AT_THE_END, !controller.policy.rows(Subscriber.class).isEmpty());
    note(Situation.PACKETS_IN_FLIGHT, packets.sent() > 0);
  }

  private void note(Situation situation, boolean occurred) {
    if (occurred) {
      situations.add(situation);
    }
  }
}
