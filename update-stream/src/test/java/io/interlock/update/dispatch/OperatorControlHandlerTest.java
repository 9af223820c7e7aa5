package io.interlock.update.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Approval;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Slowdown;
import io.interlock.records.Suspension;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Tables;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.update.UpdateSchedulerStage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The scheduler is restored from its rows before every entry, so each control must be stored. */
class OperatorControlHandlerTest {
  private static final List<String> SWITCHES = List.of("A", "B", "C");
  private static final Tables EMPTY = new Tables(List.of(), List.of(), List.of());

  private final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  private final List<SpecificRecord> outputs = new ArrayList<>();
  private int answered;
  private long offset;

  @BeforeEach
  void connectATriangle() {
    send(UpdateSettings.newBuilder().setDrainMs(0).setFallback(false).build());
    List<Switch> switches = new ArrayList<>();
    List<Link> links = new ArrayList<>();
    for (int from = 0; from < SWITCHES.size(); from++) {
      String id = SWITCHES.get(from);
      send(new SwitchConnected(id, 1L, EMPTY, false));
      List<String> prefixes = List.of("10.0." + from + ".0/24");
      switches.add(Switch.newBuilder().setId(id).setPrefixes(prefixes).setEdgePort(9).build());
      for (int to = 0; to < SWITCHES.size(); to++) {
        if (to != from) {
          links.add(new Link(id, SWITCHES.get(to), 10.0, 1.0, null, true, true, to + 1, from + 1));
        }
      }
    }
    send(new NetworkView(1L, new Topology(switches, links), List.of()));
    answerAll();
    outputs.clear();
    answered = 0;
  }

  @Test
  void sendsNothingWhilePausedAndFinishesOnResuming() {
    command(new Suspension(true));
    send(target(1, "A", "C", "B"));

    assertThat(sent(Operation.class)).isEmpty();
    assertThat(waits()).contains("the network to be resumed");

    command(new Suspension(false));
    answerAll();
    assertThat(outcomes()).containsExactly(Outcome.COMPLETED);
  }

  @Test
  void stopsAnUpdateHalfWayWithoutFailingIt() {
    send(target(1, "A", "C", "B"));
    int inFlight = sent(Operation.class).size();

    command(new Suspension(true));
    answerAll();

    assertThat(sent(Operation.class)).hasSize(inFlight).isNotEmpty();
    assertThat(outcomes()).isEmpty();
  }

  @Test
  void plansInShadowModeAndCarriesOutTheLastTargetOnLeavingIt() {
    send(new ModeChange(Mode.SHADOW));
    send(target(1, "A", "B"));
    send(target(2, "A", "C", "B"));

    assertThat(sent(Operation.class)).isEmpty();
    assertThat(outcomes()).containsExactly(Outcome.SHADOWED, Outcome.SHADOWED);
    assertThat(sent(UpdateReport.class).get(1).getUtilizationAfter()).isEqualTo(0.5);

    command(new ModeChange(Mode.AUTOMATIC));
    answerAll();
    UpdateReport last = sent(UpdateReport.class).get(2);
    assertThat(last.getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(last.getTarget()).isEqualTo(2);
    assertThat(last.getOperations()).isPositive();
  }

  @Test
  void runsOnlyTheUpdateThatWasApproved() {
    command(new ModeChange(Mode.APPROVAL));
    send(target(1, "A", "B"));
    send(target(2, "A", "C", "B"));

    assertThat(command(new Approval(1L)).orElseThrow()).contains("update 1 is not open");
    assertThat(sent(Operation.class)).isEmpty();
    assertThat(waits()).contains("approval");

    assertThat(command(new Approval(2L))).isEmpty();
    answerAll();
    assertThat(outcomes()).containsExactly(Outcome.SUPERSEDED, Outcome.COMPLETED);

    send(target(3, "A", "B"));
    assertThat(sent(Operation.class)).hasSize(answered);
  }

  @Test
  void asksNoApprovalForAnUpdateThatChangesNothing() {
    send(UpdateSettings.newBuilder().setDrainMs(0).build());
    send(target(1, "A", "C", "B"));
    answerAll();
    command(new ModeChange(Mode.APPROVAL));

    send(target(2, "A", "C", "B"));

    assertThat(outcomes()).containsExactly(Outcome.COMPLETED, Outcome.COMPLETED);
  }

  @Test
  void repairsAnApprovedTargetWithoutAskingAgain() {
    command(new ModeChange(Mode.APPROVAL));
    send(target(1, "A", "C", "B"));
    command(new Approval(1L));
    answerAll();

    send(new SwitchConnected("C", 2L, EMPTY, false));

    assertThat(sent(Operation.class)).hasSizeGreaterThan(answered);
  }

  @Test
  void neverRepairsTowardATargetThatWasNotApproved() {
    command(new ModeChange(Mode.APPROVAL));
    send(target(1, "A", "C", "B"));
    send(target(2, "A", "Z", "B"));

    assertThat(outcomes()).containsExactly(Outcome.SUPERSEDED, Outcome.FAILED);
    assertThat(sent(Operation.class)).isEmpty();
  }

  @Test
  void repeatsASlowdownToEachNewSession() {
    assertThat(command(new Slowdown("Z", 2.0))).contains("there is no switch Z");
    assertThat(command(new Slowdown("A", Double.NaN))).isPresent();

    command(new Slowdown("A", 4.0));
    send(new SwitchConnected("A", 2L, EMPTY, false));

    assertThat(sent(Slowdown.class)).hasSize(2).containsOnly(new Slowdown("A", 4.0));
  }

  @Test
  void anUnsafeSchedulerSendsARealSwitchNothing() {
    UpdateSettings.Builder settings = UpdateSettings.newBuilder().setDrainMs(0).setFallback(false);
    send(new SwitchConnected("B", 2L, EMPTY, true));
    send(settings.setScheduler(SchedulerKind.ONE_SHOT).build());
    send(target(1, "A", "C", "B"));

    assertThat(sent(Operation.class)).isEmpty();
    assertThat(sent(UpdateReport.class))
        .map(UpdateReport::getReason)
        .containsExactly(Optional.of("the scheduler is unsafe, and B is a real switch"));

    send(settings.setScheduler(SchedulerKind.DIONYSUS).build());
    send(target(2, "A", "C", "B"));
    answerAll();

    assertThat(outcomes()).containsExactly(Outcome.FAILED, Outcome.COMPLETED);
  }

  private static RoutingTarget target(long plan, String... path) {
    List<PathRate> paths = List.of(new PathRate(List.of(path), 5.0));
    FlowRoute route = new FlowRoute("f", "A", "B", 5.0, paths, 1.0, null);
    return RoutingTarget.newBuilder()
        .setPlan(plan)
        .setInterval(plan)
        .setIntervalTimeMs(0)
        .setView(1)
        .setCause("interval")
        .setFlows(List.of(route))
        .build();
  }

  /** Returns the refusal. */
  private Optional<String> command(Object action) {
    send(new Control("id", "test", action));
    List<ControlResult> results = sent(ControlResult.class);
    return results.get(results.size() - 1).getRefusal();
  }

  private void answerAll() {
    while (answered < sent(Operation.class).size()) {
      Operation next = sent(Operation.class).get(answered++);
      send(
          new Acknowledgement(
              next.getSwitchId(), next.getSession(), next.getSequence(), 1.0, null));
    }
  }

  private void send(SpecificRecord event) {
    Decision decision =
        UpdateSchedulerStage.STAGE
            .restorer()
            .apply(rows)
            .decide(new JournalEntry(offset++, offset, event));
    assertThat(decision.rejections()).isEmpty();
    decision.changes().forEach(change -> rows.compute(change.key(), (key, old) -> change.value()));
    decision.outputs().forEach(output -> outputs.add(output.value()));
    decision.backgroundTasks().forEach(work -> send(work.task().get()));
  }

  private <T> List<T> sent(Class<T> type) {
    return outputs.stream().filter(type::isInstance).map(type::cast).toList();
  }

  private List<Outcome> outcomes() {
    return sent(UpdateReport.class).stream().map(UpdateReport::getOutcome).toList();
  }

  private List<String> waits() {
    return UpdateSchedulerInspector.of(rows).plans().get(0).steps().stream()
        .map(UpdatePlanView.StepView::waitsFor)
        .toList();
  }
}
