package io.interlock.update.simulation;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Action;
import io.interlock.records.Field;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Refusal;
import io.interlock.records.Rule;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Step;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.OwnerNames;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * Notes when a run of the scheduler reaches a situation that once broke it. A pinned seed asserts
 * its scenario, since any change of timing can turn a seed into another run.
 */
final class RareScenarioWatcher {
  enum Scenario {
    PLAN_MADE_BEFORE_A_FAILURE_WAS_HEARD_OF,
    BROKEN_TUNNEL_WAITS_FOR_ROOM,
    FLOW_MOVES_TO_A_BROKEN_TUNNEL_THAT_ANOTHER_USES,
    REFUSAL_LEAVES_A_METER_THAT_ONLY_SOME_RULES_NAME,
    OPERATION_THAT_GIVES_UP_A_MARK_IS_LOST,
    FLOW_LEAVES_ITS_PACKETS_TO_A_TUNNEL_UNDER_REPAIR,
    FIRST_RULE_IS_REFUSED_AS_THE_WIDER_FLOW_LEAVES
  }

  final Set<Scenario> seen = EnumSet.noneOf(Scenario.class);

  private final SchedulerHarness harness;
  private List<Step> steps = List.of();

  RareScenarioWatcher(SchedulerHarness harness) {
    this.harness = harness;
    harness.scheduler.beforeDeciding = this::watch;
  }

  private void watch(SpecificRecord event) {
    if (event instanceof Plan plan && plan.getOwner().equals(OwnerNames.ROUTING)) {
      steps = plan.getSteps();
      watchPlan(plan);
    } else if (event instanceof Acknowledgement ack && ack.getRefusal().isPresent()) {
      inFlightOn(ack.getSwitchId())
          .filter(flight -> flight.getOperation().getSequence() == ack.getSequence())
          .forEach(flight -> watchRefusal(flight, ack.getRefusal().orElseThrow()));
    } else if (event instanceof SwitchConnected connected) {
      note(
          Scenario.OPERATION_THAT_GIVES_UP_A_MARK_IS_LOST,
          inFlightOn(connected.getSwitchId())
              .flatMap(flight -> flight.getOperation().getWrites().stream())
              .anyMatch(
                  write ->
                      write.getDelete()
                          && isMarked(write.entry())
                          && connected.getTables().getRules().contains(write.entry())));
    }
  }

  private void watchPlan(Plan plan) {
    NetworkView planned = plan.getConditions().orElseThrow().getView();
    note(
        Scenario.PLAN_MADE_BEFORE_A_FAILURE_WAS_HEARD_OF,
        linksUp(harness.view()) < linksUp(planned)
            && steps.stream().anyMatch(step -> !step.getWrites().isEmpty()));
    Predicate<Step> waitsForRoom =
        step ->
            step.getAction().startsWith("add-")
                && follows(step, earlier -> earlier.getAction().equals("check-room"));
    for (Step step : steps) {
      note(Scenario.BROKEN_TUNNEL_WAITS_FOR_ROOM, waitsForRoom.test(step));
      note(
          Scenario.FLOW_MOVES_TO_A_BROKEN_TUNNEL_THAT_ANOTHER_USES,
          waitsForRoom.test(step)
              && step.getAction().matches("add-(tunnel|label)")
              && steps.stream()
                      .filter(later -> follows(later, step::equals))
                      .flatMap(later -> later.getFlow().stream())
                      .distinct()
                      .count()
                  > 1);
      note(
          Scenario.FLOW_LEAVES_ITS_PACKETS_TO_A_TUNNEL_UNDER_REPAIR,
          removesFlow(step)
              && follows(
                  step,
                  earlier -> earlier.getAwaits() != 0 && earlier.getAction().startsWith("add-")));
    }
  }

  private void watchRefusal(InFlight flight, Refusal refusal) {
    Write write = flight.getOperation().getWrites().get(refusal.getWrite());
    if (write.getDelete()
        || !(write.entry() instanceof Rule rule)
        || rule.getTable() != TableLayout.INGRESS) {
      return;
    }
    Action group = rule.getActions().get(rule.getActions().size() - 1);
    List<Rule> siblings =
        harness
            .switches
            .get(flight.getOperation().getSwitchId())
            .tables
            .snapshot()
            .getRules()
            .stream()
            .filter(held -> held.getActions().contains(group))
            .toList();
    note(
        Scenario.REFUSAL_LEAVES_A_METER_THAT_ONLY_SOME_RULES_NAME,
        siblings.stream().map(Rule::getActions).distinct().count() > 1);
    note(
        Scenario.FIRST_RULE_IS_REFUSED_AS_THE_WIDER_FLOW_LEAVES,
        siblings.isEmpty()
            && steps.stream()
                .anyMatch(
                    step ->
                        removesFlow(step)
                            && follows(
                                step,
                                earlier ->
                                    earlier.getWrites().contains(write)
                                        && !earlier.getFlow().equals(step.getFlow()))));
  }

  private Stream<InFlight> inFlightOn(String switchId) {
    return harness.scheduler.rows(InFlight.class).stream()
        .filter(flight -> flight.getOperation().getSwitchId().equals(switchId));
  }

  private boolean follows(Step step, Predicate<Step> earlier) {
    return step.getAfter().stream().map(steps::get).anyMatch(earlier);
  }

  private static boolean removesFlow(Step step) {
    return step.getAction().equals("set-weights")
        && !step.getWrites().isEmpty()
        && step.getWrites().stream().allMatch(Write::getDelete);
  }

  private static boolean isMarked(TableEntry entry) {
    return entry instanceof Rule rule
        && rule.getMatch().stream().anyMatch(test -> test.getField() == Field.DSCP);
  }

  private static long linksUp(NetworkView view) {
    return view.getTopology().getLinks().stream().filter(Link::getUp).count();
  }

  private void note(Scenario scenario, boolean occurred) {
    if (occurred) {
      seen.add(scenario);
    }
  }
}
