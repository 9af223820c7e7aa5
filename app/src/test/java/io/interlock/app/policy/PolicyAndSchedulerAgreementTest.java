package io.interlock.app.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.handler.UpdateFailureCause;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Clearance;
import io.interlock.records.Link;
import io.interlock.records.Mode;
import io.interlock.records.NetworkView;
import io.interlock.records.Rule;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.records.TableTarget;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.WantedEntry;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.UpdateSchedulerStage;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the policy stage and its command read from the scheduler's reports and rows. */
class PolicyAndSchedulerAgreementTest {
  private final Decider scheduler = UpdateSchedulerStage.STAGE.start();
  private final List<UpdateReport> reports = new ArrayList<>();
  private long offset;

  @ParameterizedTest
  @CsvSource({"false, SWITCH_DOWN", "true, SWITCH_AWAY"})
  void theReportOfAnUpdateTellsWhyItsSwitchWasNotReached(boolean up, UpdateFailureCause cause) {
    Switch node = Switch.newBuilder().setId("A").setEdgePort(1).setUp(up).build();
    Switch other = Switch.newBuilder().setId("B").setEdgePort(1).build();
    Link link =
        Link.newBuilder()
            .setFrom("B")
            .setTo("A")
            .setDirected(true)
            .setCapacityMbps(1)
            .setFromPort(2)
            .setToPort(2)
            .build();
    NetworkView view =
        new NetworkView(1L, new Topology(List.of(node, other), List.of(link)), List.of());
    Rule rule = new Rule(TableLayout.PROGRAM, 1, List.of(), List.of(), 0);
    Rule towardA =
        new Rule(
            TableLayout.PROGRAM, 1, List.of(), List.of(new Action(ActionKind.OUTPUT, 2L, null)), 0);

    decide(0, view);
    decide(
        0,
        new TableTarget(
            "program",
            1L,
            "test",
            List.of(new WantedEntry("A", rule, 0), new WantedEntry("B", towardA, 1)),
            List.of()));
    decide(60_000, new Tick(60_000L));

    assertThat(reports)
        .filteredOn(report -> report.getOwner().equals("program"))
        .map(report -> UpdateFailureCause.of(report, new Network(view)))
        .containsExactly(cause);
  }

  @Test
  void anUpdateThatAwaitsRoomIsHeldButAnApprovedOneIsNot() {
    Steering approved =
        new Steering(Mode.APPROVAL, false, List.of(new Clearance("program", 4L)), List.of());

    assertThat(SchedulerHoldWatcher.inWords(approved, List.of(progress(Phase.RUNNING)))).isEmpty();
    assertThat(SchedulerHoldWatcher.inWords(approved, List.of(progress(Phase.AWAITING_ROOM))))
        .hasValueSatisfying(words -> assertThat(words).contains("routing to make room"));
  }

  private static OwnerProgress progress(Phase phase) {
    OwnerProgress progress = new OwnerProgress();
    progress.put("owner", "program");
    progress.put("update", 4L);
    progress.put("phase", phase);
    return progress;
  }

  private void decide(long timeMs, SpecificRecord event) {
    Decision decision = scheduler.decide(new JournalEntry(offset++, timeMs, event));
    decision.outputs(UpdateReport.class).stream().distinct().forEach(reports::add);
    decision.backgroundTasks().forEach(work -> decide(timeMs, work.task().get()));
  }
}
