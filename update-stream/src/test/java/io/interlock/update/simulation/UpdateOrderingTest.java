package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Outcome;
import io.interlock.records.Purpose;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Topology;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateSafetyCheck;
import io.interlock.update.rehearsal.UpdateScenario;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The orders that the schedulers choose. Only weights take time here: 1 ms each. */
class UpdateOrderingTest {
  private static final Topology CROSSING =
      withOnlyWeightsTakingTime(network("PX PY QX QY XT YT GX GT"));

  @ParameterizedTest
  @CsvSource({"'', 2", "D, 3", "B, 4"})
  void takesWhicheverOrderTheSwitchesAllowWithoutBeingToldWhichIsSlow(
      String slow, double expectedMs) {
    UpdateRehearsal rehearsal = dependentMoves().prepare(UpdateRehearsal.bareSettings());
    rehearsal.begin(
        (node, op) ->
            SimulatedSwitchDelays.AS_STATED.workMs(node, op) * (node.getId().equals(slow) ? 3 : 1));

    assertThat(assertSafe(rehearsal.finish()).updateMs()).isEqualTo(expectedMs);
  }

  @ParameterizedTest
  @EnumSource(names = {"DSRSU", "SWAN"})
  void aStagedSchedulerWaitsForTheSlowestSwitchOfEachStage(SchedulerKind scheduler) {
    UpdateRehearsal rehearsal =
        dependentMoves().prepare(UpdateRehearsal.bareSettings().setScheduler(scheduler));
    rehearsal.begin(
        (node, op) ->
            SimulatedSwitchDelays.AS_STATED.workMs(node, op) * (node.getId().equals("D") ? 3 : 1));

    assertThat(assertSafe(rehearsal.finish()).updateMs()).isGreaterThanOrEqualTo(4);
  }

  @Test
  void keepsACyclesRoomForItsMembersWhereAnOpportunistDeadlocks() {
    UpdateScenario change =
        change(
            CROSSING,
            List.of(
                flow("greedy", "GT=5"),
                flow("p", "PYT=5"),
                flow("q", "QXT=5"),
                flow("fixed", "YT=5")),
            List.of(
                flow("greedy", "GXT=5"),
                flow("p", "PXT=5"),
                flow("q", "QYT=5"),
                flow("fixed", "YT=5")));

    RehearsalTranscript ours = assertSafe(change.rehearse(UpdateRehearsal.bareSettings()));
    RehearsalTranscript greedy =
        change.rehearse(UpdateRehearsal.bareSettings().setScheduler(SchedulerKind.OPPORTUNISTIC));

    assertThat(weights(ours))
        .extracting(purpose -> purpose.getFlow().orElseThrow())
        .containsExactly("p", "q", "greedy");
    assertThat(greedy.report().getReason().orElseThrow()).startsWith("deadlock");
  }

  @ParameterizedTest
  @CsvSource({
    "DIONYSUS, TUNNEL",
    "DIONYSUS, WCMP",
    "DIONYSUS, MERGED",
    "DSRSU, TUNNEL",
    "DSRSU, MERGED",
    "SWAN, TUNNEL",
    "SWAN, WCMP",
    "SWAN, MERGED"
  })
  void swapsTwoFlowsInPartsWithoutSlowingEither(
      SchedulerKind scheduler, ForwardingKind forwarding) {
    UpdateScenario swap = swap(8, 1);
    UpdateScenario change = new UpdateScenario(swap.topology(), swap.from(), swap.to(), forwarding);

    RehearsalTranscript transcript =
        assertSafe(change.rehearse(UpdateRehearsal.bareSettings().setScheduler(scheduler)));

    assertThat(transcript.report().getRateLimitedFlows()).isZero();
    assertThat(transcript.updateMs()).isBetween(4.0, 5.0);
  }

  @Test
  void partsAreMultiplesOfTheQuantumWhereThatIsEnough() {
    RehearsalTranscript transcript =
        assertSafe(swap(7, 1).rehearse(UpdateRehearsal.bareSettings().setQuantum(0.25)));

    assertThat(weights(transcript))
        .hasSizeGreaterThan(2)
        .flatExtracting(Purpose::getPaths)
        .allMatch(path -> path.getRateMbps() % 1.75 == 0);
  }

  @ParameterizedTest
  @CsvSource({"0.5, p", "2, q"})
  void slowsTheLowerPriorityWhenNothingElseCanMoveAndRestoresIt(double weightOfP, String slowed) {
    UpdateScenario change = swap(10, weightOfP);

    RehearsalTranscript transcript = assertSafe(change.rehearse(UpdateRehearsal.bareSettings()));

    assertThat(transcript.report().getRateLimitedFlows()).isOne();
    assertThat(weights(transcript).get(0).getFlow()).contains(slowed);
    assertThat(inWords(new UpdateSafetyCheck(transcript).inspection().getFlows()))
        .isEqualTo(inWords(change.to()));
  }

  @Test
  void stopsShortRatherThanSlowMoreFlowsThanAllowed() {
    RehearsalTranscript transcript =
        swap(10, 1).rehearse(UpdateRehearsal.bareSettings().setMaxLimitedFlows(0));

    assertThat(transcript.report().getReason().orElseThrow()).contains("deadlock");
    assertThat(transcript.events()).isEmpty();
  }

  @Test
  void relievesAnOverloadedLinkBeforeAnythingElse() {
    UpdateScenario change =
        change(
            CROSSING,
            List.of(
                flow("a", "PYQ=1"),
                flow("b", "PYQ=1"),
                flow("heavy", "PXT=6"),
                flow("other", "QXT=6")),
            List.of(
                flow("a", "PXQ=1"),
                flow("b", "PXQ=1"),
                flow("heavy", "PYT=6"),
                flow("other", "QXT=6")));

    assertThat(
            weights(assertSafe(change.rehearse(UpdateRehearsal.bareSettings()))).get(0).getFlow())
        .contains("heavy");
  }

  @Test
  void relievesTheMostOverloadFirst() {
    UpdateScenario change =
        change(
            CROSSING,
            List.of(
                flow("slight", "PXQ=3"),
                flow("a", "XQ=8"),
                flow("grave", "PYT=6"),
                flow("b", "YT=9")),
            List.of(
                flow("slight", "PYQ=3"),
                flow("a", "XQ=8"),
                flow("grave", "PXT=6"),
                flow("b", "YT=9")));

    assertThat(weights(assertSafe(change.rehearse(UpdateRehearsal.bareSettings()))))
        .extracting(purpose -> purpose.getFlow().orElseThrow())
        .containsExactly("grave", "slight");
  }

  @ParameterizedTest
  @CsvSource({"100, PXT PYT", "5, PYT"})
  void lowersALimitAheadOfTheNewTunnelUnlessThatProlongsTheUpdate(double insertMs, String ways) {
    UpdateScenario change =
        change(
            NetworkShorthand.with(network("PX PY XT YT"), "Y", node -> node.setInsertMs(insertMs)),
            List.of(flow("heavy", "PXT=8"), flow("other", "XT=6")),
            List.of(NetworkShorthand.offering(8, flow("heavy", "PYT=4")), flow("other", "XT=6")));

    RehearsalTranscript transcript = assertSafe(change.rehearse(UpdateRehearsal.bareSettings()));

    assertThat(weights(transcript))
        .flatExtracting(Purpose::getPaths)
        .allMatch(path -> path.getRateMbps() == 4)
        .extracting(path -> String.join("", path.getNodes()))
        .containsExactly(ways.split(" ", -1));
    assertThat(transcript.report().getRateLimitedFlows()).isZero();
  }

  /** One flow waits for either of two others, one of which waits for a fourth. */
  private static UpdateScenario dependentMoves() {
    return change(
        withOnlyWeightsTakingTime(network("AB AD AZ BC BZ CZ DZ")),
        List.of(flow("a", "ADZ=5"), flow("b", "BAZ=5"), flow("c", "CBZ=10"), flow("d", "DAZ=5")),
        List.of(flow("a", "AZ=5"), flow("b", "BZ=5"), flow("c", "CZ=10"), flow("d", "DZ=5")));
  }

  private static UpdateScenario swap(int mbps, double weightOfP) {
    FlowRoute p = FlowRoute.newBuilder(flow("p", "PXT=" + mbps)).setWeight(weightOfP).build();
    return change(
        CROSSING,
        List.of(flow("p", "PYT=" + mbps), flow("q", "QXT=" + mbps)),
        List.of(p, flow("q", "QYT=" + mbps)));
  }

  private static UpdateScenario change(
      Topology topology, List<FlowRoute> from, List<FlowRoute> to) {
    return new UpdateScenario(topology, from, to, ForwardingKind.TUNNEL);
  }

  private static Topology withOnlyWeightsTakingTime(Topology topology) {
    return NetworkShorthand.with(
        topology, "ABCDGPQTXYZ", node -> node.setInsertMs(0).setModifyMs(1).setDeleteMs(0));
  }

  private static RehearsalTranscript assertSafe(RehearsalTranscript transcript) {
    assertThat(transcript.report().getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(new UpdateSafetyCheck(transcript).violations()).isEmpty();
    return transcript;
  }

  private static List<Purpose> weights(RehearsalTranscript transcript) {
    return transcript.events().stream()
        .filter(RehearsalTranscript.Event::acknowledged)
        .map(event -> event.operation().getPurpose())
        .filter(purpose -> purpose.getFlow().isPresent())
        .toList();
  }
}
