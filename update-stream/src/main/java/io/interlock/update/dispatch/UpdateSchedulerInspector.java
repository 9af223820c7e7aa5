package io.interlock.update.dispatch;

import io.interlock.records.Mode;
import io.interlock.records.PathRate;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Resource;
import io.interlock.records.update.Step;
import io.interlock.update.dependency.ReadyStepTracker;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/** Shows what the scheduler is doing and what it is waiting for. It changes nothing. */
public final class UpdateSchedulerInspector {
  /** How many predecessors an explanation names. */
  private static final int MAX_NAMED = 3;

  /**
   * What the scheduler has learned of a switch.
   *
   * @param learned the switch, with its times and table capacity as its answers have shown them
   * @param connected whether it has a session
   * @param silent whether updates go on without it
   * @param roundTripMs the time that an operation and its acknowledgement spend travelling
   * @param transitRules the entries that count against its capacity
   * @param entries all its rules, groups and meters
   * @param inFlight its unanswered operations
   */
  public record SwitchStatus(
      Switch learned,
      boolean connected,
      boolean silent,
      double roundTripMs,
      int transitRules,
      int entries,
      int inFlight) {}

  /**
   * A target or a repair that is held back, and has no open update.
   *
   * @param operations those of its plan that have not been sent
   */
  public record HeldBackWork(String owner, long operations, String waitsFor) {}

  private final UpdateSchedulerState state;

  UpdateSchedulerInspector(UpdateSchedulerState state) {
    this.state = state;
  }

  /**
   * Inspects the rows that a scheduler stored. It has no use for those of entries, and needs those
   * of plans and targets only to tell of plans.
   */
  public static UpdateSchedulerInspector of(SortedMap<String, SpecificRecord> rows) {
    return new UpdateSchedulerInspector(new UpdateSchedulerState(rows));
  }

  /** The switches of the current view, in its order. */
  public List<SwitchStatus> switches() {
    List<SwitchStatus> statuses = new ArrayList<>();
    for (Switch node :
        state.switches.view().map(view -> view.getTopology().getSwitches()).orElse(List.of())) {
      SwitchSession session = state.switches.session(node.getId());
      statuses.add(
          new SwitchStatus(
              session.latency.asLearned(node),
              session.isConnected(),
              session.isSilent(),
              session.latency.roundTripMs(),
              session.transitRuleCount(),
              session.entryCount(),
              session.inFlight().size()));
    }
    return statuses;
  }

  /** The operator's controls that are in force. */
  public Steering steering() {
    return state.gate.steering();
  }

  /** Whether the owner's open update cannot start until someone approves it. */
  public boolean needsApproval(String ownerName) {
    return steering().getMode() == Mode.APPROVAL
        && state.ledger.find(ownerName).filter(owner -> !state.gate.isApproved(owner)).isPresent();
  }

  /** The targets that shadow mode has left undone, and the repairs that a control holds back. */
  public List<HeldBackWork> heldBack() {
    boolean shadow = steering().getMode() == Mode.SHADOW;
    List<HeldBackWork> held = new ArrayList<>();
    for (RuleOwnerState owner : state.ledger.owners()) {
      long unsent = owner.execution().map(PlanExecution::unsent).orElse(0L);
      if (owner.update() != 0 || (unsent == 0 && !owner.hasPendingTarget())) {
        continue;
      }
      if (shadow) {
        held.add(new HeldBackWork(owner.name, unsent, "the end of shadow mode"));
      } else if (owner.phase() == Phase.RUNNING) {
        state
            .gate
            .obstacle(owner)
            .ifPresent(obstacle -> held.add(new HeldBackWork(owner.name, unsent, obstacle)));
      }
    }
    return held;
  }

  /** Each owner's latest plan, running or not. */
  public List<UpdatePlanView> plans() {
    return state.ledger.owners().stream().flatMap(owner -> plan(owner.name).stream()).toList();
  }

  public Optional<UpdatePlanView> plan(String ownerName) {
    return state
        .ledger
        .find(ownerName)
        .flatMap(owner -> owner.execution().map(execution -> view(owner, execution)));
  }

  private UpdatePlanView view(RuleOwnerState owner, PlanExecution execution) {
    List<UpdatePlanView.StepView> nodes =
        IntStream.range(0, execution.graph.size())
            .mapToObj(number -> node(owner, execution, number))
            .toList();
    return new UpdatePlanView(owner.name, owner.update(), owner.phase().name(), nodes);
  }

  private UpdatePlanView.StepView node(RuleOwnerState owner, PlanExecution execution, int number) {
    Step step = execution.step(number);
    List<UpdatePlanView.Claim> claims = new ArrayList<>();
    for (int claim = 0; claim < step.getResources().size(); claim++) {
      int resource = step.getResources().get(claim);
      Resource claimed = execution.plan.getResources().get(resource);
      long others = state.ledger.othersUse(owner, LinkAndTableResources.key(claimed), false);
      if (execution.graph.canOverfill(resource, others)) {
        claims.add(
            new UpdatePlanView.Claim(
                LinkAndTableResources.name(LinkAndTableResources.key(claimed)),
                inUnits(claimed, step.getAmounts().get(claim))));
      }
    }
    ReadyStepTracker tracker = execution.tracker;
    UpdatePlanView.Status status =
        tracker.hasEnded(number)
            ? UpdatePlanView.Status.DONE
            : tracker.hasStarted(number)
                ? UpdatePlanView.Status.RUNNING
                : UpdatePlanView.Status.WAITING;
    return new UpdatePlanView.StepView(
        number,
        step.getSwitchId(),
        step.getAction(),
        step.getFlow(),
        label(step),
        status,
        execution.plan.getPriorities().get(number),
        step.getAfter(),
        claims,
        status == UpdatePlanView.Status.DONE ? "" : waitsFor(owner, execution, number));
  }

  private String waitsFor(RuleOwnerState owner, PlanExecution execution, int number) {
    Step step = execution.step(number);
    ReadyStepTracker tracker = execution.tracker;
    if (tracker.hasStarted(number)) {
      return step.getSwitchId()
          .map(id -> "the acknowledgement of " + id)
          .orElse("its " + step.getPauseMs() + " ms to pass");
    }
    if (!tracker.isReady(number)) {
      List<Integer> open = step.getAfter().stream().filter(at -> !tracker.hasEnded(at)).toList();
      String more = open.size() > MAX_NAMED ? " and " + (open.size() - MAX_NAMED) + " more" : "";
      return open.stream()
          .limit(MAX_NAMED)
          .map(at -> "step " + at + " (" + label(execution.step(at)) + ")")
          .collect(Collectors.joining(", ", "", more));
    }
    Optional<String> obstacle = state.gate.obstacle(owner);
    if (obstacle.isPresent()) {
      return obstacle.get();
    }
    int lacking = tracker.blockingResource(number);
    if (lacking != ReadyStepTracker.NONE) {
      return describeMissingRoom(execution, step, lacking);
    }
    if (owner.phase() != Phase.RUNNING) {
      return "a new plan";
    }
    SwitchSession session = state.switches.session(step.getSwitchId().orElseThrow());
    if (session.isOpen()) {
      return "its turn on "
          + session.switchId
          + ", which has "
          + session.inFlight().size()
          + " in flight";
    }
    return session.isConnected()
        ? "the tables of " + session.switchId
        : session.switchId + " to connect";
  }

  private static String describeMissingRoom(PlanExecution execution, Step step, int resource) {
    Resource lacking = execution.plan.getResources().get(resource);
    long needed = step.getAmounts().get(step.getResources().indexOf(resource));
    long free = Math.max(0, execution.tracker.free(resource));
    return String.format(
        Locale.ROOT,
        lacking.getTo().isPresent()
            ? "room on %s: it needs %.1f Mbit/s, and %.1f is free%s"
            : "room in %s: it needs %.0f, and %.0f is free%s",
        LinkAndTableResources.name(LinkAndTableResources.key(lacking)),
        inUnits(lacking, needed),
        inUnits(lacking, free),
        needed <= free ? " but kept for steps that would otherwise deadlock" : "");
  }

  private static double inUnits(Resource resource, long amount) {
    return resource.getTo().isPresent() ? LinkAndTableResources.mbps(amount) : amount;
  }

  private static String label(Step step) {
    String paths =
        step.getPaths().stream()
            .map(PathRate::getNodes)
            .map(nodes -> String.join(">", nodes))
            .collect(Collectors.joining(", "));
    String subject = step.getFlow().orElse(paths);
    return step.getAction()
        + (subject.isEmpty() ? "" : " " + subject)
        + step.getSwitchId().map(id -> " on " + id).orElse("");
  }
}
