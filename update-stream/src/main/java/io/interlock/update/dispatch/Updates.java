package io.interlock.update.dispatch;

import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TableTarget;
import io.interlock.records.Tables;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.update.Counters;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Setback;
import io.interlock.records.update.TargetRefused;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRules;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.owner.PhasedPlanner;
import io.interlock.update.owner.Planner;
import io.interlock.update.owner.Resources;
import io.interlock.update.owner.Situation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The life of updates: from a target, through as many plans as it takes, to exactly one report. */
final class Updates {
  /** An owner's plans leave out a switch that has refused this many of them. */
  private static final int MOST_REFUSALS = 3;

  static final String WORK_PREFIX = "plan ";

  private final State state;
  private final List<Planner<?>> planners;

  Updates(State state, List<Planner<?>> planners) {
    this.state = state;
    this.planners = planners;
  }

  boolean isTarget(SpecificRecord event) {
    return planners.stream().anyMatch(planner -> planner.targetType().isInstance(event));
  }

  /** Starts the owners that want entries as soon as there is a network. */
  void holdInitialTargets() {
    for (Planner<?> planner : planners) {
      planner
          .initialTarget()
          .ifPresent(
              target -> state.ledger.owner(planner(target).heading(target).owner()).hold(target));
    }
  }

  /**
   * Takes over a packet program that an earlier controller left on a switch. Its owner gets a plan,
   * so that the ledger counts its slots, and the policy stage learns which tags it has taken.
   */
  void inherit(String switchId, List<HeldEntry> newcomers, Turn turn) {
    List<Rule> rules =
        newcomers.stream()
            .filter(held -> held.getOwner().equals(PolicyRules.PROGRAM_OWNER))
            .map(held -> held.rule())
            .toList();
    if (rules.isEmpty()) {
      return;
    }
    Owner owner = state.ledger.owner(PolicyRules.PROGRAM_OWNER);
    if (!owner.hasTarget()) {
      owner.hold(new TableTarget(owner.name, 0L, "a program was found", List.of(), List.of()));
    }
    Tables tables = new Tables(rules, List.of(), List.of());
    turn.decision().emit(Topic.POLICY_JOURNAL, new TableSnapshot(switchId, tables));
  }

  void offer(SpecificRecord target, Turn turn) {
    Owner owner = state.ledger.owner(planner(target).heading(target).owner());
    if (owner.update() != 0) {
      end(owner, Outcome.SUPERSEDED, "a newer target took over", turn);
    }
    long number = state.counters().getUpdates() + 1;
    state.count(Counters.newBuilder(state.counters()).setUpdates(number));
    owner.begin(target, number, turn.nowMs());
  }

  /** Takes up a target that shadow mode left undone, as an update of its own. */
  void reopen(Owner owner, Turn turn) {
    SpecificRecord target = owner.newestTarget().orElse(null);
    boolean undone = owner.execution().filter(execution -> execution.unsent() > 0).isPresent();
    if (target == null || owner.update() != 0 || !undone) {
      return;
    }
    if (planner(target).initialTarget().equals(Optional.of(target))) {
      owner.invalidate();
    } else {
      offer(target, turn);
    }
  }

  /** Asks for a plan from the present state. */
  void replan(Owner owner, Turn turn) {
    SpecificRecord target = owner.newestTarget().orElse(null);
    if (target == null) {
      owner.close();
      return;
    }
    Planner<SpecificRecord> planner = planner(target);
    long seen = state.fleet.view().map(NetworkView::getVersion).orElse(-1L);
    if (seen < Math.max(0, planner.heading(target).view())) {
      owner.enter(Phase.AWAITING_VIEW, turn.offset());
      return;
    }
    owner.enter(Phase.PLANNING, turn.offset());
    Situation situation = situation(owner, turn).orElseThrow();
    Optional<SpecificRecord> refusal = refusalOfUnsafeOrder(situation);
    turn.decision()
        .runAside(
            WORK_PREFIX + owner.name,
            () -> refusal.orElseGet(() -> plan(planner, situation, target)));
  }

  /** A stage that runs apart from its bridge learns only from the switches that they are real. */
  private Optional<SpecificRecord> refusalOfUnsafeOrder(Situation situation) {
    return state.fleet.channels().stream()
        .filter(state.fleet::endangers)
        .findFirst()
        .map(channel -> "the scheduler is unsafe, and " + channel.id + " is a real switch")
        .map(reason -> new TargetRefused(situation.owner(), situation.basisOffset(), reason));
  }

  /**
   * When the owner's update gives up on the view that its target names, if it is waiting for it.
   */
  long viewDueMs(Owner owner) {
    boolean waits =
        owner.phase() == Phase.AWAITING_VIEW && owner.hasOffer() && namedView(owner) > 0;
    return waits ? owner.startedMs() + state.fleet.settings().getPatienceMs() : Channel.NEVER;
  }

  /**
   * Fails the updates whose views are overdue, since they keep the older targets from being mended.
   */
  void expireWaits(Turn turn) {
    for (Owner owner : state.ledger.owners()) {
      if (viewDueMs(owner) <= turn.nowMs()) {
        refuse(
            owner,
            "it was made for view " + namedView(owner) + " of the network, which has not arrived",
            turn);
      }
    }
  }

  private long namedView(Owner owner) {
    SpecificRecord target = owner.newestTarget().orElseThrow();
    return planner(target).heading(target).view();
  }

  private static SpecificRecord plan(
      Planner<SpecificRecord> planner, Situation situation, SpecificRecord target) {
    try {
      return planner.plan(situation, target);
    } catch (BadInputException refusal) {
      return new TargetRefused(situation.owner(), situation.basisOffset(), refusal.reason());
    }
  }

  void accept(Owner owner, Plan plan, Decision decision) {
    owner.accept(plan);
    state.gate.planned(owner);
    state.ledger.postAll();
    plan.getConditions()
        .filter(conditions -> conditions.getNumber() > state.counters().getConditions())
        .ifPresent(
            conditions -> {
              state.count(
                  Counters.newBuilder(state.counters()).setConditions(conditions.getNumber()));
              decision.emit(Topic.CHECKER_JOURNAL, conditions);
            });
  }

  /** No plan could be made. If the target was new, the one before it holds again. */
  void refuse(Owner owner, String reason, Turn turn) {
    boolean wasNew = owner.hasOffer();
    end(owner, Outcome.FAILED, reason, turn);
    if (wasNew) {
      owner.invalidate();
    }
  }

  /** Ends an update with its report, or a repair without one. */
  void end(Owner owner, Outcome outcome, @Nullable String reason, Turn turn) {
    SpecificRecord target = owner.newestTarget().orElseThrow();
    Planner<SpecificRecord> planner = planner(target);
    Planner.Heading heading = planner.heading(target);
    UpdateReport.Builder report =
        owner
            .figures()
            .setTarget(heading.number())
            .setCause(heading.cause())
            .setView(heading.view())
            .setInterval(0)
            .setIntervalTimeMs(0)
            .setOutcome(outcome)
            .setReason(reason)
            .setEndedMs(turn.nowMs())
            .setUnrouted(List.of())
            .setUtilizationAfter(0);
    if (outcome == Outcome.FAILED && state.fleet.view().isPresent()) {
      List<Switch> switches = state.fleet.view().get().getTopology().getSwitches();
      report.setUnreachable(List.copyOf(unreachable(owner, switches).keySet()));
    }
    planner.conclude(target, situation(owner, turn), report, turn.decision());
    if (owner.update() != 0) {
      report.setTotals(count(outcome, report.getInterval()));
      turn.decision().emit(Topic.REPORTS, report.build());
      if (!owner.name.equals(PhasedPlanner.ROUTING)) {
        turn.decision().emit(Topic.POLICY_JOURNAL, report.build());
      }
    }
    owner.close();
  }

  private UpdateTotals count(Outcome outcome, long interval) {
    Counters counters = state.counters();
    UpdateTotals old = counters.getTotals();
    UpdateTotals totals =
        new UpdateTotals(
            old.getIntervals() + (interval > counters.getLastInterval() ? 1 : 0),
            state.fleet.channels().stream().mapToLong(Channel::sequence).sum(),
            old.getCompleted() + (outcome == Outcome.COMPLETED ? 1 : 0),
            old.getSuperseded() + (outcome == Outcome.SUPERSEDED ? 1 : 0),
            old.getFailed() + (outcome == Outcome.FAILED ? 1 : 0));
    state.count(
        Counters.newBuilder(counters)
            .setLastInterval(Math.max(interval, counters.getLastInterval()))
            .setTotals(totals));
    return totals;
  }

  private Optional<Situation> situation(Owner owner, Turn turn) {
    return state.fleet.view().map(view -> situation(owner, view, turn.offset()));
  }

  private Situation situation(Owner owner, NetworkView view, long offset) {
    Network network = state.fleet.asLearned(view);
    List<Long> ownUse = new ArrayList<>();
    List<Long> othersUse = new ArrayList<>();
    for (int resource = 0; resource < Resources.count(network); resource++) {
      List<String> key = Resources.key(network, resource);
      ownUse.add(Ledger.use(owner, key, false));
      othersUse.add(state.ledger.othersUse(owner, key, true));
    }
    List<Switch> switches = view.getTopology().getSwitches();
    return new Situation(
        owner.name,
        offset,
        state.fleet.settings(),
        view,
        network,
        switches.stream().map(node -> state.fleet.channel(node.getId()).image()).toList(),
        unreachable(owner, switches),
        ownUse,
        othersUse,
        owner.execution().flatMap(execution -> execution.plan.getMemo()),
        owner.execution().flatMap(execution -> execution.plan.getConditions()),
        state.counters().getConditions() + 1,
        owner.hasOffer());
  }

  private Map<String, String> unreachable(Owner owner, List<Switch> switches) {
    Map<String, String> reasons = new TreeMap<>();
    Map<String, Integer> refusals = new TreeMap<>();
    for (Setback setback : owner.setbacks()) {
      if (refusals.merge(setback.getSwitchId(), 1, Integer::sum) >= MOST_REFUSALS) {
        reasons.put(setback.getSwitchId(), "keeps refusing: " + setback.getReason());
      }
    }
    for (Switch node : switches) {
      if (!node.getUp()) {
        reasons.put(node.getId(), "is down");
      } else if (state.fleet.channel(node.getId()).isSilent()) {
        reasons.put(node.getId(), "does not answer");
      }
    }
    return reasons;
  }

  @SuppressWarnings("unchecked") // It is only ever handed this target.
  private Planner<SpecificRecord> planner(SpecificRecord target) {
    return (Planner<SpecificRecord>)
        planners.stream()
            .filter(planner -> planner.targetType().isInstance(target))
            .findFirst()
            .orElseThrow();
  }
}
