package io.interlock.bench.multicast;

import static io.interlock.bench.report.ReportNumbers.figure;
import static io.interlock.bench.report.ReportNumbers.percent;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.policy.multicast.emulation.OfflineMulticastCompiler;
import io.interlock.records.StreamHop;
import io.interlock.records.StreamTree;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Measures the rules that streams save by sharing them, and what prediction does for handovers.
 *
 * @param side the crossings along one side of the city grid
 * @param blocks how far each vehicle drives
 */
public record MulticastBenchmark(int subscribers, int side, int blocks, long seed) {
  private static final List<Integer> CAMERAS = List.of(1, 3, 5, 9);
  private static final List<Integer> LOOKAHEADS = List.of(0, 8);
  private static final int FEW_SUBSCRIBERS = 8;

  /**
   * The rules for vehicles that stand still.
   *
   * @param savedAsSdivCounts as if all streams that end at one switch shared a rule there
   * @param savedInTransit leaves out the first and last hops, which need a rule for each stream
   */
  record Saving(
      int subscribers,
      int cameras,
      int rules,
      int baselineRules,
      double saved,
      double savedAsSdivCounts,
      double savedInTransit) {}

  public BenchmarkReport run(Consumer<String> progress) {
    SimulatedStreetGrid city = new SimulatedStreetGrid(side);
    List<Saving> savings = new ArrayList<>();
    for (int vehicles : List.of(FEW_SUBSCRIBERS, subscribers)) {
      CAMERAS.forEach(cameras -> savings.add(saving(city, vehicles, cameras)));
    }
    List<HandoverGapBenchmark.Result> drives = new ArrayList<>();
    for (int lookahead : LOOKAHEADS) {
      progress.accept("driving with a lookahead of " + lookahead);
      drives.add(
          new HandoverGapBenchmark(new SubscribingVehicle.FleetSettings(city, 1, lookahead))
              .drive(subscribers, blocks, seed));
    }
    return new BenchmarkReport(
        Map.of("rules", savings, "handovers", drives), out -> describe(savings, drives, out));
  }

  private Saving saving(SimulatedStreetGrid city, int vehicles, int cameras) {
    OfflineMulticastCompiler compiler = new OfflineMulticastCompiler(city.topology());
    new SubscribingVehicle.FleetSettings(city, cameras, 0)
        .vehicles(vehicles, seed).stream()
            .flatMap(vehicle -> vehicle.turn().stream())
            .filter(Subscribe.class::isInstance)
            .forEach(request -> compiler.subscribe((Subscribe) request));
    Streams streams = compiler.finish();
    long ends =
        streams.getStreams().stream()
            .mapToLong(
                tree ->
                    1
                        + tree.getSubscribed().stream()
                            .filter(at -> !at.equals(tree.getSource()))
                            .count())
            .sum();
    List<String> lastHops =
        streams.getStreams().stream().flatMap(MulticastBenchmark::leaves).toList();
    int baseline = streams.getBaselineRules();
    double saved = baseline - streams.getRules();
    return new Saving(
        vehicles,
        cameras,
        streams.getRules(),
        baseline,
        saved / baseline,
        (saved + lastHops.size() - lastHops.stream().distinct().count()) / baseline,
        saved / (double) Math.max(1, baseline - ends));
  }

  /** The places that a stream comes to by a link, and does not leave by one. */
  private static Stream<String> leaves(StreamTree tree) {
    Set<String> left = tree.getHops().stream().map(StreamHop::getFrom).collect(Collectors.toSet());
    return tree.getHops().stream().map(StreamHop::getTo).filter(at -> !left.contains(at));
  }

  private static void describe(
      List<Saving> savings, List<HandoverGapBenchmark.Result> drives, ReportPrinter out) {
    out.line("");
    out.line("Rules, beside matching by source. SDIV reports 60% saved, with 8 vehicles.");
    List<List<?>> rules = new ArrayList<>();
    for (Saving row : savings) {
      rules.add(
          List.of(
              row.subscribers(),
              row.cameras(),
              row.rules(),
              row.baselineRules(),
              percent(row.saved()),
              percent(row.savedAsSdivCounts()),
              percent(row.savedInTransit())));
    }
    out.table(
        List.of(
            "subscribers",
            "cameras each",
            "rules",
            "by source",
            "saved",
            "as SDIV counts",
            "in transit"),
        rules);
    out.line("");
    out.line("Handovers, with one camera each. A lookahead of 0 predicts nothing.");
    List<List<?>> handovers = new ArrayList<>();
    for (HandoverGapBenchmark.Result row : drives) {
      handovers.add(
          List.of(
              row.lookahead(),
              row.handovers(),
              row.requests(),
              row.interrupted(),
              figure(row.meanGapMs(), 1),
              row.longestGapMs(),
              row.operations(),
              row.rules()));
    }
    out.table(
        List.of(
            "lookahead",
            "handovers",
            "requests",
            "interrupted",
            "mean gap ms",
            "longest",
            "operations",
            "rules"),
        handovers);
  }
}
