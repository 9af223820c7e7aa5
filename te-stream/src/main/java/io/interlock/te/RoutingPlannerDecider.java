package io.interlock.te;

import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import io.interlock.records.routing.TargetShared;
import io.interlock.records.te.FallbackFlowIds;
import io.interlock.records.te.LearnedSwitches;
import io.interlock.records.te.PlannerProgress;
import io.interlock.records.te.RepairPhase;
import io.interlock.records.te.Solution;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RoutingDeltas;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to compute new routes, and turns each solution into one routing target.
 *
 * <p>It waits for at most one solve at a time. A loss of capacity, a drain, a larger reservation or
 * new settings replace that solve at once. Any other change waits until it ends, and all such
 * changes are then planned together, so a fast feed cannot starve the planner.
 *
 * <p>In a network of many flows a cut link gets two targets: a quick repair, and once the switches
 * hold that, a full plan.
 */
final class RoutingPlannerDecider implements Decider {
  private static final String SOLVE = "solve";
  private static final String SETTINGS = "settings";
  private static final String VIEW = "view";
  private static final String INTERVAL = "interval";
  private static final String DRAINS = "drains";
  private static final String PROGRESS = "progress";
  private static final String LEARNED = "learned";
  private static final String RESERVED = "reserved";
  private static final String ON_FALLBACK = "on-fallback";
  private static final String NEW_DRAINS = "new drains";
  private static final long IDLE = -1;

  /**
   * No solve is running, and the last one failed. It is tried again after a restart, which may have
   * more memory.
   */
  private static final long FAILED = -2;

  private final RoutingPlanner planner;
  private final int repairFirstFromFlows;
  private final PlannerRoutes routes;
  private List<Switch> learned;
  private PlanningSettings settings;
  private @Nullable NetworkView view;
  private @Nullable Interval interval;
  private OperatorDrains drains;
  private ReservedCapacity reserved;
  private List<String> onFallback;
  private long plans;
  private long basisOffset = IDLE;
  private String cause = "";
  private @Nullable String waitingCause;
  private RepairPhase repair = RepairPhase.NONE;

  RoutingPlannerDecider(
      RoutingPlanner planner, int repairFirstFromFlows, SortedMap<String, SpecificRecord> rows) {
    this.planner = planner;
    this.repairFirstFromFlows = repairFirstFromFlows;
    routes = new PlannerRoutes(rows);
    learned = rows.get(LEARNED) instanceof LearnedSwitches row ? row.getSwitches() : List.of();
    settings = (PlanningSettings) rows.getOrDefault(SETTINGS, PlanningSettingsValidator.DEFAULTS);
    view = (NetworkView) rows.get(VIEW);
    interval = (Interval) rows.get(INTERVAL);
    drains =
        rows.get(DRAINS) instanceof DrainList list ? new OperatorDrains(list) : OperatorDrains.NONE;
    reserved =
        (ReservedCapacity) rows.getOrDefault(RESERVED, ReservedCapacity.newBuilder().build());
    onFallback = rows.get(ON_FALLBACK) instanceof FallbackFlowIds row ? row.getIds() : List.of();
    if (rows.get(PROGRESS) instanceof PlannerProgress progress) {
      plans = progress.getPlans();
      basisOffset = progress.getBasisOffset();
      cause = progress.getCause();
      waitingCause = progress.getWaitingCause().orElse(null);
      repair = progress.getRepair();
    }
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    PlannerProgress before = progress();
    DrainList drainsBefore = drains.inForce(settings);
    SpecificRecord event = entry.event();
    if (event instanceof Interval next) {
      onInterval(next, decision);
    } else if (event instanceof NetworkView next) {
      onView(next, decision);
    } else if (event instanceof PlanningSettings next) {
      onSettings(next, decision);
    } else if (event instanceof Control control) {
      onControl(control, decision);
    } else if (event instanceof ReservedCapacity next) {
      onReserved(next, decision);
    } else if (event instanceof Solution solution) {
      onSolution(solution, decision);
    } else if (event instanceof RoutingApplied applied) {
      onApplied(applied, decision);
    } else if (event instanceof WorkFailed failure) {
      onFailure(failure, decision);
    } else if (event instanceof Resumed) {
      onResumed(decision);
    } else if (!(event instanceof Tick)) {
      decision.reject("the planner does not read " + event.getSchema().getName());
    }
    if (!drains.inForce(settings).equals(drainsBefore)) {
      sendDrains(decision);
    }
    solveIfDue(entry.offset(), decision);
    if (!progress().equals(before)) {
      decision.put(PROGRESS, progress());
    }
    return decision;
  }

  private void onResumed(Decision decision) {
    // State from before views had drains holds drains that ingest has never been sent.
    if (!drains.inForce(settings).getDrains().isEmpty()) {
      sendDrains(decision);
    }
    if (basisOffset != IDLE) {
      replaceSolve(cause);
    }
  }

  private void sendDrains(Decision decision) {
    decision.emit(Topic.INGEST_JOURNAL, drains.inForce(settings));
  }

  private void onInterval(Interval next, Decision decision) {
    if (interval == null || next.getNumber() > interval.getNumber()) {
      interval = next;
      decision.put(INTERVAL, next);
      waitingCause = "interval";
    }
  }

  private void onView(NetworkView next, Decision decision) {
    NetworkView before = view;
    if (before != null && next.getVersion() <= before.getVersion()) {
      return;
    }
    Network network = new Network(next.getTopology());
    view = next;
    decision.put(VIEW, next);
    if (before == null) {
      // A planner that starts afresh may meet a view with the drains of the one before it.
      if (!next.getDrains().isEmpty()) {
        sendDrains(decision);
      }
    } else if (!next.getTopology().equals(before.getTopology())) {
      TopologyChange change = TopologyChange.between(new Network(before.getTopology()), network);
      solveFor(change.description(), change.losesCapacity());
      if (change.cutsLink() && repairsFirst()) {
        repair = RepairPhase.DUE;
      }
    } else if (!isSolving() && !onFallback.isEmpty()) {
      // The tunnels were planned when the drains were admitted. But the fallback follows the view,
      // so a target that relies on it has to name this one.
      solveFor(NEW_DRAINS, false);
    }
  }

  /** Shortest paths are as quick to compute as a repair, and any other path would be wrong. */
  private boolean repairsFirst() {
    return routes.current().size() >= repairFirstFromFlows
        && RoutingAlgorithm.named(settings.getAlgorithm()).followsLoad();
  }

  private void onReserved(ReservedCapacity next, Decision decision) {
    if (!next.equals(reserved)) {
      ReservationChange.between(reserved, next)
          .ifPresent(change -> solveFor(change.description(), change.losesCapacity()));
      reserved = next;
      decision.put(RESERVED, next);
    }
  }

  private void onSettings(PlanningSettings next, Decision decision) {
    if (next.equals(settings)) {
      return;
    }
    try {
      settings = PlanningSettingsValidator.check(next);
    } catch (BadInputException e) {
      decision.reject(e.reason());
      return;
    }
    decision.put(SETTINGS, next);
    replaceSolve("new settings");
  }

  private void onControl(Control control, Decision decision) {
    String refusal = null;
    if (view != null && control.getAction() instanceof Drain drain) {
      try {
        drains =
            drains.with(drain, view, interval == null ? List.of() : interval.getFlows(), settings);
        decision.put(DRAINS, drains.list());
        replaceSolve(OperatorDrains.describe(drain));
      } catch (BadInputException e) {
        refusal = e.reason();
      }
    } else {
      refusal = view == null ? "there is no topology yet" : "that command is not the planner's";
    }
    decision.emit(Topic.REPORTS, new ControlResult(control, refusal));
  }

  private void onSolution(Solution solution, Decision decision) {
    if (isSolving() && solution.getBasisOffset() == basisOffset) {
      basisOffset = IDLE;
      repair = repair == RepairPhase.DUE ? RepairPhase.INSTALLING : RepairPhase.NONE;
      List<FlowRoute> flows =
          solution
              .getDelta()
              .map(delta -> RoutingDeltas.apply(routes.targeted(), delta))
              .orElse(solution.getFlows());
      RoutingTarget target =
          new RoutingTarget(
              ++plans,
              solution.getInterval(),
              solution.getIntervalTimeMs(),
              solution.getView(),
              repair == RepairPhase.INSTALLING ? cause + RoutingPlannerStage.REPAIR : cause,
              flows,
              solution.getReserved(),
              solution.getOnFallback());
      // The checker must have a target before the scheduler can act on it.
      decision.emit(Topic.CHECKER_JOURNAL, target);
      decision.emit(Topic.UPDATE_JOURNAL, new TargetShared(plans));
      decision.emit(Topic.UPDATE_JOURNAL, target);
      HostRateAllocations.toRecords(plans, solution.getIntervalTimeMs(), solution.getAllocations())
          .forEach(part -> decision.emit(Topic.ALLOCATIONS, part));
      routes.setTarget(target, decision);
      setOnFallback(solution.getOnFallback().stream().map(FlowRoute::getId).toList(), decision);
      if (!onFallback.isEmpty() && view != null && view.getVersion() > solution.getView()) {
        solveFor(NEW_DRAINS, false);
      }
    }
  }

  private void setOnFallback(List<String> ids, Decision decision) {
    if (!ids.equals(onFallback)) {
      onFallback = ids;
      decision.put(ON_FALLBACK, new FallbackFlowIds(ids));
    }
  }

  private void onApplied(RoutingApplied applied, Decision decision) {
    // Ignore the routes of an earlier plan: the scheduler is already installing the newest.
    if (applied.getPlan() == plans) {
      routes.setApplied(applied, decision);
      if (repair == RepairPhase.INSTALLING) {
        solveFor(cause, false);
      }
    }
    if (!applied.getSwitches().equals(learned)) {
      if (view != null) {
        LearnedSwitchState before = new LearnedSwitchState(view.getTopology(), learned);
        new LearnedSwitchState(view.getTopology(), applied.getSwitches())
            .reasonToReplan(before)
            .ifPresent(this::replaceSolve);
      }
      learned = applied.getSwitches();
      decision.put(LEARNED, new LearnedSwitches(learned));
    }
  }

  private void onFailure(WorkFailed failure, Decision decision) {
    if (isSolving() && failure.getBasisOffset() == basisOffset) {
      basisOffset = FAILED;
      decision.reject("the solve for " + cause + " failed: " + failure.getReason());
    }
  }

  private boolean isSolving() {
    return basisOffset >= 0;
  }

  private void solveFor(String newCause, boolean urgent) {
    if (urgent) {
      replaceSolve(newCause);
    } else if (waitingCause == null) {
      waitingCause = newCause;
    }
  }

  private void replaceSolve(String newCause) {
    basisOffset = IDLE;
    waitingCause = newCause;
  }

  private void solveIfDue(long offset, Decision decision) {
    if (isSolving() || waitingCause == null || view == null || interval == null) {
      return;
    }
    basisOffset = offset;
    cause = waitingCause;
    waitingCause = null;
    repair = repair == RepairPhase.DUE ? repair : RepairPhase.NONE;
    RouteComputationTask solve =
        new RouteComputationTask(
            offset,
            view,
            interval,
            settings,
            drains,
            routes.current(),
            routes.targeted(),
            learned,
            reserved,
            onFallback,
            repair == RepairPhase.DUE);
    decision.runInBackground(SOLVE, () -> solve.run(planner));
  }

  private PlannerProgress progress() {
    return new PlannerProgress(plans, basisOffset, cause, waitingCause, repair);
  }
}
