package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyStage;
import io.interlock.policy.PolicyStageHarness;
import io.interlock.records.LinkLoad;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.Resumed;
import io.interlock.records.Rule;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.WantedEntry;
import io.interlock.records.WorkFailed;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.ProgramProgress;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

/** A program ends up installed for the newest view, whatever held it back or went wrong. */
class ProgramProgressTest {
  private static final Topology SQUARE = ExamplePrograms.network("a-b b-d a-c c-d");
  private static final String RATED = "def onPacket(pkt): return opt(a -> d, rate=20)";

  private final PolicyStageHarness stage = new PolicyStageHarness();
  private long views;

  ProgramProgressTest() {
    view(Set.of());
  }

  @Test
  void aProgramWaitsOutShadowMode() {
    submit(RATED);
    stage.report(Outcome.SHADOWED);
    stage.pass(600_000);

    assertThat(stage.all(TableTarget.class))
        .map(TableTarget::getCause)
        .containsExactly("new program 7");
    assertThat(outcomes()).isEmpty();

    stage.report(Outcome.COMPLETED);
    assertThat(outcomes()).containsExactly(ProgramOutcome.APPLIED);
  }

  @Test
  void aWaitingTargetIsReplacedByOneForTheNewView() {
    submit(RATED);
    TableTarget stale = target();
    view(Set.of(), "b");
    stage.report(stale, Outcome.SUPERSEDED, 0, "", List.of());

    assertThat(target().getLoads()).map(LinkLoad::getTo).containsExactly("c", "d");
    assertThat(stage.last(PolicyExpectation.class).getView()).isEqualTo(2);
    assertThat(stage.last(PolicyExpectation.class).getProbes())
        .map(PolicyProbe::getName)
        .containsExactly("route opt(a -> d, rate=20)");
    stage.report(Outcome.COMPLETED);
    assertThat(outcomes()).containsExactly(ProgramOutcome.APPLIED);
  }

  @Test
  void aSwitchThatGoesDownIsNotWaitedOnForRulesThatItNeverGot() {
    apply("def onPacket(pkt): return opt(a -> c)");
    List<Rule> installed = rulesOn("b");
    submit(RATED);
    stage.report(Outcome.SHADOWED);
    view(Set.of("b"));

    assertThat(rulesOn("b")).isEqualTo(installed);
    assertThat(
            Collections.max(target().getEntries(), Comparator.comparingInt(WantedEntry::getPhase)))
        .returns("b", WantedEntry::getSwitchId);
  }

  @Test
  void aProgramIsAppliedThoughASwitchThatIsDownDiffers() {
    apply(RATED);
    view(Set.of("b"));
    submit("def onPacket(pkt): return opt(a -> c)");
    stage.failFor("b", "is down");

    assertThat(outcomes()).containsExactly(ProgramOutcome.APPLIED, ProgramOutcome.APPLIED);
  }

  @Test
  void aRemovedProgramLeavesASwitchThatWasDownAtTheTime() {
    apply(RATED);
    view(Set.of("b"));
    apply(null);
    assertThat(rulesOn("b")).isNotEmpty();

    view(Set.of());
    assertThat(target().getEntries()).isEmpty();
  }

  @Test
  void aCandidateOutlastsASwitchThatIsBrieflyAway() {
    submit(RATED);
    stage.failFor("b", "does not answer");
    stage.pass(ProgramRolloutHandler.RETRY_MS);
    stage.report(Outcome.COMPLETED);

    assertThat(stage.all(TableTarget.class))
        .map(TableTarget::getCause)
        .containsExactly("new program 7", "new program 7");
    assertThat(outcomes()).containsExactly(ProgramOutcome.APPLIED);
  }

  @Test
  void aCandidateIsRefusedIfTheSwitchStaysAway() {
    submit(RATED);
    stage.failFor("b", "does not answer");
    stage.pass(ProgramRolloutHandler.CANDIDATE_PATIENCE_MS);
    stage.failFor("b", "does not answer");

    assertThat(outcomes()).containsExactly(ProgramOutcome.REFUSED);
    assertThat(target().getEntries()).isEmpty();
  }

  @Test
  void aCandidateThatFailsOnAnOldViewIsTriedOnTheNew() {
    submit(RATED);
    stage.offer(ExamplePrograms.view(++views, SQUARE, Set.of("b")));
    stage.report(Outcome.FAILED);
    stage.report(Outcome.COMPLETED);

    assertThat(outcomes()).containsExactly(ProgramOutcome.APPLIED);
    assertThat(target().getLoads()).map(LinkLoad::getTo).containsExactly("c", "d");
  }

  @Test
  void aProgramLeavesADeadPathWithoutRoomAndReservesOnceThereIsSome() {
    apply(RATED);
    view(Set.of("b"));
    TableTarget withRates = target();
    stage.report(Outcome.FAILED);

    assertThat(target().getEntries()).isEqualTo(withRates.getEntries());
    assertThat(target().getLoads()).isEmpty();
    stage.report(Outcome.COMPLETED);
    assertThat(stage.last(ProgramReport.class).getReason().orElseThrow())
        .endsWith("without reserving their rates");

    for (Outcome outcome : List.of(Outcome.FAILED, Outcome.COMPLETED)) {
      stage.pass(ProgramRolloutHandler.RETRY_MS);
      assertThat(target().getLoads()).isEqualTo(withRates.getLoads());
      stage.report(outcome);
    }
    assertThat(outcomes())
        .containsExactly(ProgramOutcome.APPLIED, ProgramOutcome.STALLED, ProgramOutcome.APPLIED);
  }

  @Test
  void aRecompilationThatBreaksDownIsTriedAgain() {
    apply(RATED);
    stage.offer(ExamplePrograms.view(++views, SQUARE, Set.of("b")));
    stage.loseWork();
    long basis =
        ((ProgramProgress) stage.rows().get("program/progress")).getCompilingFrom().orElseThrow();
    stage.settle(
        WorkFailed.newBuilder()
            .setName("program")
            .setBasisOffset(basis)
            .setReason("no memory")
            .build());
    stage.pass(ProgramRolloutHandler.RECOMPILE_MS);
    stage.report(Outcome.COMPLETED);

    assertThat(target().getLoads()).map(LinkLoad::getTo).containsExactly("c", "d");
    assertThat(outcomes())
        .containsExactly(ProgramOutcome.APPLIED, ProgramOutcome.STALLED, ProgramOutcome.APPLIED);
  }

  @Test
  void aProgramThatWasStoredWithoutProbesGetsThemAtTheNextStart() {
    apply(RATED);
    SortedMap<String, SpecificRecord> rows = stage.rows();
    rows.remove("program/installed");
    rows.put("program/progress", ProgramProgress.newBuilder().setTargets(1).build());
    ProgramCompiled present = (ProgramCompiled) rows.get("program/present");
    CompiledProgram older =
        CompiledProgram.newBuilder(present.getCompiled().orElseThrow())
            .setProbes(List.of())
            .setHops(List.of())
            .build();
    rows.put("program/present", ProgramCompiled.newBuilder(present).setCompiled(older).build());
    Decider decider = PolicyStage.STAGE.restorer().apply(rows);

    Decision resumed = decider.decide(new JournalEntry(100, 0, new Resumed()));
    Decision sent =
        decider.decide(new JournalEntry(101, 0, resumed.backgroundTasks().get(0).task().get()));

    assertThat(sent.outputs(PolicyExpectation.class).get(0).getProbes()).hasSize(1);
    assertThat(sent.outputs(TableTarget.class).get(0).getEntries())
        .isEqualTo(target().getEntries());
  }

  private void view(Set<String> down, String... drained) {
    stage.settle(ExamplePrograms.view(++views, SQUARE, down, drained));
  }

  private void submit(String text) {
    stage.settle(new PacketProgram(7L, text, List.of(), PlacementGoal.EARLY));
  }

  private void apply(String text) {
    submit(text);
    stage.report(Outcome.COMPLETED);
  }

  private TableTarget target() {
    return stage.last(TableTarget.class);
  }

  private List<Rule> rulesOn(String switchId) {
    return target().getEntries().stream()
        .filter(entry -> entry.getSwitchId().equals(switchId))
        .map(WantedEntry::rule)
        .toList();
  }

  private List<ProgramOutcome> outcomes() {
    return stage.all(ProgramReport.class).stream().map(ProgramReport::getOutcome).toList();
  }
}
