package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyDrainForecast;
import io.interlock.policy.PolicyStageHarness;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.network.ProgramCompilationResult;
import io.interlock.policy.program.network.ProgramCompiler;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Subscribe;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Where programs go while links and switches are drained. */
class ProgramDrainTest {
  /** Three ways from a to d, and a stub behind b. */
  private static final Topology NETWORK =
      ExamplePrograms.network("a-b b-d a-c:10 c-d:10 a-e:50 e-f:50 f-d:50 b-stub");

  @ParameterizedTest
  @CsvSource({
    "opt(a -> d), b, a c d, false",
    "opt(a -> d), b-d c, a e f d, false",
    "opt(a -> d), a d, a b d, false",
    "opt(a -> d), a-b b c c-d f, a e f d, true",
    "any(a -> d), b, a e f d, false",
    "any(a -> d), b e-f, a c d, false",
    "opt(a -> b -> d), b, a b d, true",
    "opt(a -> stub), b, a b stub, true",
    "opt(a -> stub), a-b, a c d b stub, false"
  })
  void aRouteCrossesAsFewDrainsAsItCan(String route, String drains, String path, boolean crosses) {
    ProgramCompilationResult result = compile("def onPacket(pkt): return " + route, drains);

    assertThat(paths(result)).containsExactly(path);
    assertThat(result.routesOnDrains()).isEqualTo(crosses ? List.of(route) : List.of());
  }

  @Test
  void onlyTheRouteThatMustStaysThoughTheOthersLackRoom() {
    ProgramCompilationResult result =
        compile(
            """
            def onPacket(pkt):
                if pkt.dstPort == 1: return any(a -> stub, rate=1)
                return any(a -> d, rate=60) if pkt.dstPort == 2 else any(a -> d, rate=70)
            """,
            "b");

    assertThat(paths(result)).containsExactlyInAnyOrder("a b stub", "a c d", "a e f d");
    assertThat(result.routesOnDrains()).containsExactly("any(a -> stub, rate=1)");
  }

  @Test
  void aRouteIsNamedIfOnlyItsFirstPacketsCrossTheDrain() {
    String program =
        "def onPacket(pkt): return DROP if middlebox('stub', 'stateless').handle(pkt) == BAD else opt(a -> d)"
            .replace('\'', '"');

    assertThat(paths(compile(program, "b"))).containsExactly("a c d");
    assertThat(compile(program, "b").routesOnDrains()).containsExactly("opt(a -> d)");
  }

  @Test
  void theForecastNamesWhatStaysAndGivesTheNewLoads() {
    PolicyStageHarness stage =
        running(
            "def onPacket(pkt): return opt(a -> d, rate=5) if pkt.dscp == 0 else opt(a -> stub)");
    for (String at : List.of("stub", "d", "b")) {
      stage.settle(new Subscribe(at, "a", Whereabouts.newBuilder().setAt(at).build()));
    }

    assertThat(PolicyDrainForecast.of(stage.rows(), view("b")))
        .isEqualTo(
            new PolicyDrainForecast(
                List.of("opt(a -> stub)"),
                List.of("stream from a to stub"),
                List.of(new LinkLoad("a", "c", 5.0), new LinkLoad("c", "d", 5.0))));
    assertThat(PolicyDrainForecast.of(new TreeMap<>(), view("b")))
        .isEqualTo(new PolicyDrainForecast(List.of(), List.of(), List.of()));
  }

  @Test
  void theForecastNamesAProgramWhoseRatesFitNoOtherWay() {
    PolicyStageHarness stage = running("def onPacket(pkt): return opt(a -> d, rate=20)");

    PolicyDrainForecast forecast = PolicyDrainForecast.of(stage.rows(), view("b"));

    assertThat(forecast.routes())
        .containsExactly("the program, which cannot move: its rates exceed the capacity of a>c");
    assertThat(forecast.loads()).map(LinkLoad::getTo).containsExactly("b", "d");
  }

  @Test
  void aProgramThatFindsNoRoomStaysOnTheDrainAndIsNamedUntilItHasMoved() {
    PolicyStageHarness stage = running("def onPacket(pkt): return opt(a -> d, rate=5)");
    stage.settle(view("b"));
    stage.report(Outcome.FAILED);

    assertThat(stage.all(TableTarget.class)).hasSize(2);
    assertThat(PolicyDrainForecast.of(stage.rows(), view("b")).routes())
        .containsExactly("the program, which cannot move: its update is stalled");

    stage.pass(ProgramRolloutHandler.RETRY_MS);
    stage.report(Outcome.COMPLETED);
    assertThat(PolicyDrainForecast.of(stage.rows(), view("b")).routes()).isEmpty();
  }

  private static PolicyStageHarness running(String text) {
    PolicyStageHarness stage = new PolicyStageHarness();
    stage.settle(ExamplePrograms.view(1, NETWORK, Set.of()));
    stage.settle(request(text));
    stage.report(Outcome.COMPLETED);
    return stage;
  }

  private static NetworkView view(String drains) {
    return ExamplePrograms.view(2, NETWORK, Set.of(), drains.split(" ", -1));
  }

  private static PacketProgram request(String text) {
    return new PacketProgram(1L, text, List.of(), PlacementGoal.EARLY);
  }

  private static ProgramCompilationResult compile(String text, String drains) {
    return new ProgramCompiler(
            ProgramAnalysis.of(ParsedPacketProgram.parse(text)), new Network(view(drains)))
        .compile(request(text), List.of());
  }

  private static List<String> paths(ProgramCompilationResult result) {
    return result.paths().stream().map(path -> String.join(" ", path.nodes())).toList();
  }
}
