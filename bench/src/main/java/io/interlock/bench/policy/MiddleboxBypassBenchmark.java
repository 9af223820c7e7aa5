package io.interlock.bench.policy;

import com.google.ortools.Loader;
import com.google.ortools.linearsolver.MPConstraint;
import com.google.ortools.linearsolver.MPSolver;
import com.google.ortools.linearsolver.MPVariable;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Compares sharing verdicts with always crossing every middlebox, which is the same program with
 * all of them declared stateful. Paths are those that packets take through the emulated tables.
 */
final class MiddleboxBypassBenchmark {
  private static final int SWITCHES = 25;
  private static final int FLOWS = 5;

  /**
   * The mean latency of a flow's {@code opt} path, and the total throughput of {@code any} paths.
   */
  record Figures(double latencyMs, double throughputMbps, double compileMs) {}

  /** Means over the networks. */
  record Result(int middleboxes, int stateful, Figures shared, Figures crossing) {}

  private MiddleboxBypassBenchmark() {}

  static List<Result> run(int networks) {
    Loader.loadNativeLibraries();
    Figures crossingThree = mean(networks, 3, 3);
    return List.of(
        new Result(1, 0, mean(networks, 1, 0), mean(networks, 1, 1)),
        new Result(3, 0, mean(networks, 3, 0), crossingThree),
        new Result(3, 1, mean(networks, 3, 1), crossingThree));
  }

  private static Figures mean(int networks, int middleboxes, int stateful) {
    List<Figures> all =
        IntStream.range(0, networks)
            .mapToObj(seed -> measure(seed, middleboxes, stateful))
            .toList();
    ToDoubleFunction<ToDoubleFunction<Figures>> mean =
        figure -> all.stream().mapToDouble(figure).average().orElseThrow();
    return new Figures(
        mean.applyAsDouble(Figures::latencyMs),
        mean.applyAsDouble(Figures::throughputMbps),
        mean.applyAsDouble(Figures::compileMs));
  }

  private static Figures measure(int seed, int middleboxes, int stateful) {
    Random random = RandomRingNetworks.random(seed);
    List<Integer> drawn = random.ints(0, SWITCHES).distinct().limit(3 + 2 * FLOWS).boxed().toList();
    Topology topology =
        RandomRingNetworks.network(random, SWITCHES, Set.copyOf(drawn.subList(0, 3)));
    List<String> names = drawn.stream().map(RandomRingNetworks::node).toList();
    StringBuilder text = new StringBuilder("def onPacket(pkt):\n");
    for (int box = 0; box < middleboxes; box++) {
      text.append(
          " if middlebox('%s', '%s').handle(pkt) == BAD: return DROP\n"
              .formatted(names.get(box), box < stateful ? "stateful" : "stateless"));
    }
    List<String> sources = names.subList(3, 3 + FLOWS);
    for (int flow = 0; flow < FLOWS; flow++) {
      text.append(
          " if pkt.dstPort == %s: return opt(%s -> %s)\n"
              .formatted(flow, sources.get(flow), names.get(3 + FLOWS + flow)));
    }
    OfflineCompiledProgram shortest = OfflineCompiledProgram.compile(text.toString(), topology);
    long started = System.nanoTime();
    OfflineCompiledProgram widest =
        OfflineCompiledProgram.compile(text.toString().replace("opt(", "any("), topology);
    double compileMs = (System.nanoTime() - started) / 1e6;
    Network network = shortest.network();
    double latencyMs =
        laterPaths(shortest, sources).stream()
            .flatMapToInt(Arrays::stream)
            .mapToDouble(link -> network.link(link).getLatencyMs())
            .sum();
    return new Figures(
        latencyMs / FLOWS, maxThroughputMbps(network, laterPaths(widest, sources)), compileMs);
  }

  /** The links that each flow's second packet crosses. */
  private static List<int[]> laterPaths(OfflineCompiledProgram program, List<String> sources) {
    ProgramNetworkEmulator emulated = new ProgramNetworkEmulator(program, (box, packet) -> "GOOD");
    List<int[]> paths = new ArrayList<>();
    for (String source : sources) {
      ProgramPacketHeaders packet = ProgramPacketHeaders.parse("proto=tcp,dstPort=" + paths.size());
      emulated.send(source, packet);
      paths.add(program.network().linksOf(emulated.send(source, packet).path().orElseThrow()));
    }
    return paths;
  }

  private static double maxThroughputMbps(Network network, List<int[]> paths) {
    MPSolver solver = MPSolver.createSolver("GLOP");
    try {
      List<MPConstraint> links =
          IntStream.range(0, network.linkCount())
              .mapToObj(link -> solver.makeConstraint(0, network.capacityMbps(link)))
              .toList();
      for (int[] path : paths) {
        MPVariable rate = solver.makeNumVar(0, MPSolver.infinity(), "");
        solver.objective().setCoefficient(rate, 1);
        for (int link : path) {
          links.get(link).setCoefficient(rate, links.get(link).getCoefficient(rate) + 1);
        }
      }
      solver.objective().setMaximization();
      if (solver.solve() != MPSolver.ResultStatus.OPTIMAL) {
        throw new IllegalStateException("rates on fixed paths have no optimum");
      }
      return solver.objective().value();
    } finally {
      solver.delete();
    }
  }
}
