package io.interlock.update.dispatch;

import io.interlock.records.Conditions;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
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
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.OwnerNames;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanner;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Takes each update through its life cycle: from a target, through as many plans as it needs, to
 * exactly one report.
 */
final class UpdateLifecycle {
  /** An owner's plans leave out a switch that has refused this many of them. */
  private static final int MAX_REFUSALS = 3;

  static final String WORK_PREFIX = "plan ";

  private final UpdateSchedulerState state;
  private final List<UpdatePlanner<?>> planners;

  UpdateLifecycle(UpdateSchedulerState state, List<UpdatePlanner<?>> planners) {
    this.state = state;
    this.planners = planners;
  }

  boolean isTarget(SpecificRecord event) {
    return planners.stream().anyMatch(planner -> planner.targetType().isInstance(event));
  }

  /** Gives their initial targets to the owners that want entries as soon as there is a network. */
  void setInitialTargets() {
    for (UpdatePlanner<?> planner : planners) {
      planner
          .initialTarget()
          .ifPresent(
              target ->
                  state.ledger.owner(planner(target).header(target).owner()).setTarget(target));
    }
  }

  /** The owner of an entry that was found on a switch and that this controller did not write. */
  String ownerOfFoundEntry(String switchId, TableEntry entry) {
    return planners.stream()
        .flatMap(planner -> planner.ownerOfFoundEntry(switchId, entry).stream())
        .findFirst()
        .orElse(OwnerNames.NOBODY);
  }

  /**
   * Takes over a packet program that an earlier controller left on a switch. Its owner gets a plan,
   * so that the ledger counts its slots, and the policy stage learns which tags it has taken.
   */
  void adoptFoundProgram(
      String switchId, List<HeldEntry> foreignEntries, JournalEntryContext context) {
    List<Rule> rules =
        foreignEntries.stream()
            .filter(held -> held.getOwner().equals(PolicyRuleRecognizer.PROGRAM_OWNER))
            .map(HeldEntry::rule)
            .toList();
    if (rules.isEmpty()) {
      return;
    }
    RuleOwnerState owner = state.ledger.owner(PolicyRuleRecognizer.PROGRAM_OWNER);
    if (!owner.hasTarget()) {
      owner.setTarget(new TableTarget(owner.name, 0L, "a program was found", List.of(), List.of()));
    }
    Tables tables = new Tables(rules, List.of(), List.of());
    context.decision().emit(Topic.POLICY_JOURNAL, new TableSnapshot(switchId, tables, 0L, 0L));
  }

  /**
   * Starts an update, unless the target is a copy of routing's newest. A stage that has just
   * started may be sent again a plan that was still on its way. A policy may be applied twice on
   * purpose.
   */
  void offer(SpecificRecord target, JournalEntryContext context) {
    Optional<SpecificRecord> newestRouting =
        state.ledger.find(OwnerNames.ROUTING).flatMap(RuleOwnerState::newestTarget);
    if (!newestRouting.equals(Optional.of(target))) {
      startUpdate(target, context);
    }
  }

  private void startUpdate(SpecificRecord target, JournalEntryContext context) {
    RuleOwnerState owner = state.ledger.owner(planner(target).header(target).owner());
    if (owner.update() != 0) {
      end(owner, Outcome.SUPERSEDED, "a newer target took over", context);
    }
    long number = state.counters().getUpdates() + 1;
    state.setCounters(Counters.newBuilder(state.counters()).setUpdates(number));
    owner.beginUpdate(target, number, context.nowMs());
  }

  /** Starts a new update for a target that shadow mode left undone. */
  void reopen(RuleOwnerState owner, JournalEntryContext context) {
    SpecificRecord target = owner.newestTarget().orElse(null);
    boolean undone = owner.execution().filter(execution -> execution.unsent() > 0).isPresent();
    if (target == null || owner.update() != 0 || !(undone || owner.isShadowed())) {
      return;
    }
    if (planner(target).initialTarget().equals(Optional.of(target))) {
      owner.requestReplan();
    } else {
      startUpdate(target, context);
    }
  }

  /** Asks for a plan from the present state. */
  void replan(RuleOwnerState owner, JournalEntryContext context) {
    SpecificRecord target = owner.newestTarget().orElse(null);
    if (target == null) {
      owner.close();
      return;
    }
    UpdatePlanner<SpecificRecord> planner = planner(target);
    long seen = state.switches.view().map(NetworkView::getVersion).orElse(-1L);
    if (seen < Math.max(0, planner.header(target).view())) {
      owner.enterPhase(Phase.AWAITING_VIEW, context.offset());
      return;
    }
    if (owner.phase() != Phase.AWAITING_ROOM && target instanceof TableTarget) {
      owner.waitForRoomFrom(context.nowMs());
    }
    if (state.reservations.mustWait(owner, context.nowMs())) {
      owner.enterPhase(Phase.AWAITING_ROOM, context.offset());
      return;
    }
    owner.enterPhase(Phase.PLANNING, context.offset());
    PlanningSnapshot snapshot = snapshot(owner, context).orElseThrow();
    Optional<SpecificRecord> refusal = refusalOfUnsafeOrder(snapshot);
    context
        .decision()
        .runInBackground(
            WORK_PREFIX + owner.name,
            () -> refusal.orElseGet(() -> plan(planner, snapshot, target)));
  }

  /**
   * Refuses to plan if the ordering is unsafe and some switch is real. The check is made here
   * because a scheduler that runs apart from its bridge learns only from the switches that they are
   * real.
   */
  private Optional<SpecificRecord> refusalOfUnsafeOrder(PlanningSnapshot snapshot) {
    return state.switches.sessions().stream()
        .filter(state.switches::isUnsafeFor)
        .findFirst()
        .map(session -> "the scheduler is unsafe, and " + session.switchId + " is a real switch")
        .map(reason -> new TargetRefused(snapshot.owner(), snapshot.basisOffset(), reason));
  }

  /**
   * When the owner's update gives up on the view that its target names, if it is waiting for it.
   */
  long viewDueMs(RuleOwnerState owner) {
    boolean waits =
        owner.phase() == Phase.AWAITING_VIEW && owner.hasPendingTarget() && namedView(owner) > 0;
    return waits
        ? owner.startedMs() + state.switches.settings().getPatienceMs()
        : SwitchSession.NEVER;
  }

  /**
   * Fails the updates whose network views are overdue, since waiting for them blocks repairs toward
   * the previous targets.
   */
  void failOverdueViewWaits(JournalEntryContext context) {
    for (RuleOwnerState owner : state.ledger.owners()) {
      if (viewDueMs(owner) <= context.nowMs()) {
        refuse(
            owner,
            "it was made for view " + namedView(owner) + " of the network, which has not arrived",
            context);
      }
    }
  }

  private long namedView(RuleOwnerState owner) {
    SpecificRecord target = owner.newestTarget().orElseThrow();
    return planner(target).header(target).view();
  }

  private static SpecificRecord plan(
      UpdatePlanner<SpecificRecord> planner, PlanningSnapshot snapshot, SpecificRecord target) {
    try {
      return planner.plan(snapshot, target);
    } catch (BadInputException refusal) {
      return new TargetRefused(snapshot.owner(), snapshot.basisOffset(), refusal.reason());
    }
  }

  void accept(RuleOwnerState owner, Plan plan, JournalEntryContext context) {
    Decision decision = context.decision();
    owner.accept(plan, context.nowMs());
    state.gate.onPlanAccepted(owner);
    state.ledger.propagateAll();
    plan.getConditions()
        .filter(conditions -> conditions.getNumber() > state.counters().getConditions())
        .ifPresent(
            conditions -> {
              state.setCounters(
                  Counters.newBuilder(state.counters()).setConditions(conditions.getNumber()));
              List<Long> stillNamed =
                  state
                      .switches
                      .operationsInFlight()
                      .map(Operation::getConditions)
                      .distinct()
                      .sorted()
                      .toList();
              decision.emit(
                  Topic.CHECKER_JOURNAL,
                  new Conditions(
                      conditions.getNumber(),
                      conditions.getView(),
                      conditions.getFlows(),
                      conditions.getPlan(),
                      stillNamed,
                      conditions.getMarkedOnly()));
            });
  }

  /**
   * Fails an update for which no plan could be made. If its target was new, the previous target
   * applies again.
   */
  void refuse(RuleOwnerState owner, String reason, JournalEntryContext context) {
    boolean wasNew = owner.hasPendingTarget();
    end(owner, Outcome.FAILED, reason, context);
    if (wasNew) {
      owner.requestReplan();
    }
  }

  /** Ends an update with its report, or a repair without one. */
  void end(
      RuleOwnerState owner, Outcome outcome, @Nullable String reason, JournalEntryContext context) {
    SpecificRecord target = owner.newestTarget().orElseThrow();
    UpdatePlanner<SpecificRecord> planner = planner(target);
    UpdatePlanner.TargetHeader header = planner.header(target);
    UpdateReport.Builder report =
        owner
            .draftReport()
            .setTarget(header.number())
            .setCause(header.cause())
            .setView(header.view())
            .setInterval(0)
            .setIntervalTimeMs(0)
            .setOutcome(outcome)
            .setReason(reason)
            .setEndedMs(context.nowMs())
            .setUnrouted(List.of())
            .setUtilizationAfter(0);
    if (outcome == Outcome.FAILED && state.switches.view().isPresent()) {
      List<Switch> switches = state.switches.view().get().getTopology().getSwitches();
      report.setUnreachable(List.copyOf(unreachable(owner, switches).keySet()));
    }
    if (outcome == Outcome.COMPLETED) {
      owner.markSettled();
    }
    planner.onUpdateEnded(target, snapshot(owner, context), report, context.decision());
    if (owner.update() != 0) {
      report.setTotals(addToTotals(outcome, report.getInterval()));
      context.decision().emit(Topic.REPORTS, report.build());
      if (outcome == Outcome.SHADOWED) {
        owner.markShadowed();
      }
      if (!owner.name.equals(OwnerNames.ROUTING)) {
        context.decision().emit(Topic.POLICY_JOURNAL, report.build());
        context.decision().emit(Topic.CHECKER_JOURNAL, report.build());
      }
    }
    owner.close();
  }

  private UpdateTotals addToTotals(Outcome outcome, long interval) {
    Counters counters = state.counters();
    UpdateTotals old = counters.getTotals();
    UpdateTotals totals =
        new UpdateTotals(
            old.getIntervals() + (interval > counters.getLastInterval() ? 1 : 0),
            state.switches.sessions().stream().mapToLong(SwitchSession::sequence).sum(),
            old.getCompleted() + (outcome == Outcome.COMPLETED ? 1 : 0),
            old.getSuperseded() + (outcome == Outcome.SUPERSEDED ? 1 : 0),
            old.getFailed() + (outcome == Outcome.FAILED ? 1 : 0));
    state.setCounters(
        Counters.newBuilder(counters)
            .setLastInterval(Math.max(interval, counters.getLastInterval()))
            .setTotals(totals));
    return totals;
  }

  private Optional<PlanningSnapshot> snapshot(RuleOwnerState owner, JournalEntryContext context) {
    return state.switches.view().map(view -> snapshot(owner, view, context.offset()));
  }

  private PlanningSnapshot snapshot(RuleOwnerState owner, NetworkView view, long offset) {
    Network network = state.switches.asLearned(view);
    List<Long> ownUse = new ArrayList<>();
    List<Long> othersUse = new ArrayList<>();
    List<Long> othersUseNow = new ArrayList<>();
    for (int resource = 0; resource < LinkAndTableResources.count(network); resource++) {
      List<String> key = LinkAndTableResources.key(network, resource);
      ownUse.add(CapacityLedger.use(owner, key, false));
      othersUse.add(state.ledger.othersUse(owner, key, true));
      othersUseNow.add(state.ledger.othersUse(owner, key, false));
    }
    List<Switch> switches = view.getTopology().getSwitches();
    return new PlanningSnapshot(
        owner.name,
        offset,
        state.switches.settings(),
        view,
        network,
        switches.stream().map(node -> state.switches.session(node.getId()).knownTables()).toList(),
        unreachable(owner, switches),
        ownUse,
        othersUse,
        othersUseNow,
        owner.execution().flatMap(execution -> execution.plan.getMemo()),
        owner.execution().flatMap(execution -> execution.plan.getConditions()),
        state.counters().getConditions() + 1,
        owner.hasPendingTarget(),
        owner.installedTarget(),
        state.counters().getSharedPlan());
  }

  private Map<String, String> unreachable(RuleOwnerState owner, List<Switch> switches) {
    Map<String, String> reasons = new TreeMap<>();
    Map<String, Integer> refusals = new TreeMap<>();
    for (Setback setback : owner.setbacks()) {
      if (refusals.merge(setback.getSwitchId(), 1, Integer::sum) >= MAX_REFUSALS) {
        reasons.put(setback.getSwitchId(), "keeps refusing: " + setback.getReason());
      }
    }
    for (Switch node : switches) {
      if (!node.getUp()) {
        reasons.put(node.getId(), "is down");
      } else if (state.switches.session(node.getId()).isSilent()) {
        reasons.put(node.getId(), "does not answer");
      }
    }
    return reasons;
  }

  @SuppressWarnings("unchecked") // It is only ever handed this target.
  private UpdatePlanner<SpecificRecord> planner(SpecificRecord target) {
    return (UpdatePlanner<SpecificRecord>)
        planners.stream()
            .filter(planner -> planner.targetType().isInstance(target))
            .findFirst()
            .orElseThrow();
  }
}
