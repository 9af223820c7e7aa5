package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.language.ProgramInterpreter;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline;
import io.interlock.policy.program.pipeline.MergedTablePipeline;
import io.interlock.policy.program.pipeline.PipelineFitCheck;
import io.interlock.policy.program.pipeline.PipelineTableRules;
import io.interlock.policy.program.pipeline.ProgramDataflowGraph;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Topology;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.alg.shortestpath.BFSShortestPath;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.SimpleGraph;
import org.junit.jupiter.api.Test;

/** Every compiled form of seeded random programs does what the interpreter does. */
class InterpreterAgreementTest {
  private static final int PROGRAMS = Integer.getInteger("interlock.programs", 60);
  private static final int PACKETS = 60;
  private static final Topology TOPOLOGY = ExamplePrograms.network(RandomPacketPrograms.LINKS);

  private final Graph<String, DefaultEdge> graph = new SimpleGraph<>(DefaultEdge.class);

  InterpreterAgreementTest() {
    TOPOLOGY.getSwitches().forEach(node -> graph.addVertex(node.getId()));
    TOPOLOGY.getLinks().forEach(link -> graph.addEdge(link.getFrom(), link.getTo()));
  }

  @Test
  void tablesOnEmulatedSwitchesAgreeWithTheInterpreter() {
    int delivered = 0;
    int inspected = 0;
    for (int seed = 0; seed < PROGRAMS; seed++) {
      Random random = new Random(seed * 7919L);
      String text = RandomPacketPrograms.write(random, true);
      PlacementGoal goal = seed % 6 == 0 ? PlacementGoal.BALANCED : PlacementGoal.EARLY;
      OfflineCompiledProgram compiled =
          OfflineCompiledProgram.compile(new PacketProgram(0L, text, List.of(), goal), TOPOLOGY);
      ProgramNetworkEmulator network =
          new ProgramNetworkEmulator(compiled, InterpreterAgreementTest::verdict);
      for (int count = 0; count < PACKETS; count++) {
        ProgramPacketHeaders packet = RandomPacketPrograms.packet(random);
        ProgramPacketDecision decision =
            ProgramInterpreter.run(
                compiled.meaning().program(), packet, box -> verdict(box, packet));
        Supplier<String> what = () -> "%s, %s:%n%s".formatted(packet, decision, text);
        for (String ingress : graph.vertexSet()) {
          ProgramNetworkEmulator.Trip first = network.send(ingress, packet);
          if (decision.result() instanceof Route route && route.source().equals(ingress)) {
            checkTrips(decision, route, first, network.send(ingress, packet), what);
            delivered++;
            inspected += first.middleboxes().isEmpty() ? 0 : 1;
          } else {
            assertThat(first.fate()).as(what).isEqualTo(TracedPath.Fate.DENIED);
          }
        }
      }
    }
    assertThat(delivered).isGreaterThan(PROGRAMS * PACKETS / 3);
    assertThat(inspected).isGreaterThan(PROGRAMS * PACKETS / 30);
  }

  @Test
  void tablesOfOneSwitchAgreeWithTheInterpreter() throws IOException {
    List<FixedSwitchPipeline> pipelines = new ArrayList<>();
    for (String name : List.of("simple-dp", "example-dp", "of-dpa")) {
      pipelines.add(ExamplePrograms.pipeline(name));
    }
    int fits = 0;
    for (int seed = 0; seed < PROGRAMS / 5; seed++) {
      Random random = new Random(seed * 7919L);
      String text = RandomPacketPrograms.write(random, false);
      ParsedPacketProgram program = ParsedPacketProgram.parse(text);
      ProgramDataflowGraph dataflow = new ProgramDataflowGraph(ProgramAnalysis.of(program));
      MergedTablePipeline merged = MergedTablePipeline.of(dataflow, 3 + seed % 3);
      assertThat(merged.tables()).hasSizeBetween(1, 3 + seed % 3);
      List<List<PipelineTableRules>> designs = new ArrayList<>(List.of(merged.tables()));
      for (FixedSwitchPipeline pipeline :
          List.of(pipelines.get(seed % 3), randomPipeline(random))) {
        PipelineFitCheck.FitResult fit =
            PipelineFitCheck.of(new ProgramDataflowGraph(ProgramAnalysis.of(program)), pipeline);
        if (fit.fits()) {
          checkLimits(pipeline, fit.tables());
          designs.add(fit.tables());
          fits++;
        }
      }
      for (int count = 0; count < PACKETS; count++) {
        ProgramPacketHeaders packet = RandomPacketPrograms.packet(random);
        ProgramValue wanted = ProgramInterpreter.run(program, packet, box -> "").result();
        for (List<PipelineTableRules> tables : designs) {
          assertThat(SingleSwitchEmulator.run(tables, packet))
              .as("seed %s, %s:%n%s", seed, packet, text)
              .isEqualTo(wanted);
        }
      }
    }
    assertThat(fits).isGreaterThan(PROGRAMS / 15);
  }

  private void checkTrips(
      ProgramPacketDecision decision,
      Route route,
      ProgramNetworkEmulator.Trip first,
      ProgramNetworkEmulator.Trip later,
      Supplier<String> what) {
    List<String> called = decision.middleboxes().stream().map(Middlebox::name).toList();
    List<String> stateful =
        decision.middleboxes().stream().filter(Middlebox::stateful).map(Middlebox::name).toList();
    assertThat(called).as(what).containsAll(first.middleboxes());
    assertThat(first.middleboxes()).as(what).containsAll(stateful);
    assertThat(later.middleboxes()).as(what).isEqualTo(stateful);
    List<String> stops = new ArrayList<>(List.of(route.source()));
    route.stops().stream()
        .filter(stop -> !stop.equals(stops.get(stops.size() - 1)))
        .forEach(stops::add);
    for (ProgramNetworkEmulator.Trip trip : List.of(first, later)) {
      assertThat(trip.fate()).as(what).isEqualTo(TracedPath.Fate.DELIVERED);
      assertThat(trip.nodes())
          .as(what)
          .containsSubsequence(stops)
          .endsWith(stops.get(stops.size() - 1));
    }
    if (route.shortest() && stateful.isEmpty()) {
      int hops =
          IntStream.range(1, stops.size())
              .map(
                  stop ->
                      BFSShortestPath.findPathBetween(graph, stops.get(stop - 1), stops.get(stop))
                          .getLength())
              .sum();
      assertThat(later.nodes()).as(what).hasSize(hops + 1);
    }
  }

  private static void checkLimits(FixedSwitchPipeline pipeline, List<PipelineTableRules> tables) {
    for (PipelineTableRules table : tables) {
      FixedSwitchPipeline.TableSpec slot =
          pipeline.tables().stream()
              .filter(each -> each.name().equals(table.name()))
              .findAny()
              .orElseThrow();
      assertThat((long) table.rules().size()).isLessThanOrEqualTo(slot.maxRules());
      for (PipelineTableRules.TableRule rule : table.rules()) {
        assertThat(rule.prefixes()).allMatch(prefix -> slot.match().contains(prefix.field()));
        assertThat(rule.reads().keySet()).allMatch(slot.reads()::contains);
        assertThat(rule.writes().values()).allMatch(code -> code < 1L << slot.registerBits());
        assertThat(rule.next().map(slot.next()::contains).orElse(slot.output())).isTrue();
      }
    }
  }

  /** Tables whose fields and registers overlap, and that may branch. */
  private static FixedSwitchPipeline randomPipeline(Random random) {
    List<String> names = List.of("a", "b", "c", "d", "e");
    List<FixedSwitchPipeline.TableSpec> tables = new ArrayList<>();
    for (int place = 0; place < names.size(); place++) {
      tables.add(
          new FixedSwitchPipeline.TableSpec(
              names.get(place),
              PacketField.ALL.stream().filter(field -> random.nextBoolean()).toList(),
              names.subList(0, place).stream().filter(name -> random.nextInt(3) > 0).toList(),
              1 << (4 + random.nextInt(10)),
              random.nextInt(9),
              names.subList(place + 1, Math.min(names.size(), place + 3)),
              place >= 3));
    }
    return new FixedSwitchPipeline(tables);
  }

  private static String verdict(String middlebox, ProgramPacketHeaders packet) {
    int mixed = (middlebox + MiddleboxVerdictRules.canonical(packet.flow())).hashCode();
    return RandomPacketPrograms.VERDICTS.get(
        Math.floorMod(mixed, RandomPacketPrograms.VERDICTS.size()));
  }
}
