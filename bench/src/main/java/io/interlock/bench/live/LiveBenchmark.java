package io.interlock.bench.live;

import io.interlock.bench.live.DeploymentDriver.DoneOperation;
import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportNumbers;
import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.Write;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.RoutingPlannerStage;
import io.interlock.update.planning.LinkAndTableResources;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Runs the whole controller on emulated switches, with the checker and the console, through a
 * series of intervals, a cut link and a restart. Beside each time stands its floor: the work of the
 * busiest switch, which no controller could shorten.
 *
 * @param launcher the words that start Interlock
 * @param runFlags further flags of {@code run}
 * @param cut the two ends of the link to cut; none for the link with the most flows
 * @param verifies whether to replay the run afterwards, and compare its decisions
 */
public record LiveBenchmark(
    List<String> launcher,
    List<String> runFlags,
    Inventory inventory,
    List<TrafficMatrix> intervals,
    List<String> cut,
    boolean verifies) {
  private static final String API = "/api/networks/" + Topic.DEFAULT_NETWORK;
  private static final Pattern DIFFERENCES = Pattern.compile("\"differences\"\\s*:\\s*(\\d+)");

  /** Keeps the controller's data and its log in a folder. */
  public BenchmarkReport run(Path folder, Consumer<String> progress) {
    try {
      return new Run(folder, progress).measure();
    } catch (IOException e) {
      throw new CommandFailedException("the benchmark failed: " + e.getMessage(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CommandFailedException("the benchmark was interrupted", e);
    }
  }

  private final class Run {
    private final ResultTable times =
        new ResultTable(
            "times",
            "Live, with the checker and the console",
            new Column("step", "step", 0),
            new Column("seconds", "s", 2),
            new Column("operations", "operations", 0),
            new Column("floorSeconds", "busiest switch s", 2));
    private final ResultTable sizes =
        new ResultTable(
            "sizes",
            "Sizes and checks",
            new Column("figure", "figure", 0),
            new Column("value", "value", 0));
    private final Path dataDir;
    private final Path log;
    private final Consumer<String> progress;

    Run(Path folder, Consumer<String> progress) {
      dataDir = folder.resolve("data");
      log = folder.resolve("run.log");
      this.progress = progress;
    }

    BenchmarkReport measure() throws IOException, InterruptedException {
      double peakMegabytes;
      long beganMs = System.currentTimeMillis();
      try (ControllerProcess controller = new ControllerProcess(launcher, dataDir, runFlags, log)) {
        controller.awaitHealthy();
        time("start until healthy", secondsSince(beganMs));
        try (DeploymentDriver driver = new DeploymentDriver(controller)) {
          Network network = applyFirstInterval(controller, driver, beganMs);
          for (int number = 1; number < intervals.size(); number++) {
            long sentMs = System.currentTimeMillis();
            apply(intervals.get(number), driver);
            finish("interval " + (number + 1), secondsSince(sentMs), driver);
          }
          time("the console's map", controller.secondsToAnswer(API + "/map"));
          time("the console's flow list", controller.secondsToAnswer(API + "/flows"));
          cutLink(network, driver);
          sizes.add("violations", driver.violations());
        }
        peakMegabytes = controller.peakMegabytes();
      }
      beganMs = System.currentTimeMillis();
      try (ControllerProcess controller = new ControllerProcess(launcher, dataDir, runFlags, log)) {
        controller.awaitHealthy();
        time("restart until healthy", secondsSince(beganMs));
        sizes.add("peak memory, MB", Math.max(peakMegabytes, controller.peakMegabytes()));
      }
      sizes.add("data folder, MB", folderBytes() / 1e6);
      if (verifies) {
        progress.accept("replaying");
        sizes.add("differences in replay", replayDifferences());
      }
      return BenchmarkReport.of(List.of(times, sizes));
    }

    private Network applyFirstInterval(
        ControllerProcess controller, DeploymentDriver driver, long beganMs) throws IOException {
      driver.send(Topic.LINK_STATE, inventory);
      Network network = new Network(driver.await(NetworkView.class, view -> true));
      apply(intervals.get(0), driver);
      Map<String, Integer> entries = new HashMap<>();
      for (DoneOperation done :
          finish("start until interval 1 is applied", secondsSince(beganMs), driver)) {
        for (Write write : done.operation().getWrites()) {
          if (LinkAndTableResources.takesSlot(write.entry())) {
            entries.merge(done.operation().getSwitchId(), write.getDelete() ? -1 : 1, Integer::sum);
          }
        }
      }
      sizes.add("switches", network.switchCount());
      sizes.add("flows", intervals.get(0).getFlows().size());
      sizes.add("transit entries", entries.values().stream().reduce(0, Integer::sum));
      sizes.add("on the busiest switch", entries.values().stream().reduce(0, Math::max));
      sizes.add("peak memory by interval 1, MB", controller.peakMegabytes());
      return network;
    }

    private void apply(TrafficMatrix matrix, DeploymentDriver driver) throws IOException {
      driver.send(
          Topic.TRAFFIC_MATRIX, new TrafficMatrix(matrix.getTimeMs(), 0, 1, matrix.getFlows()));
      driver.awaitUpdate(report -> report.getIntervalTimeMs() >= matrix.getTimeMs());
    }

    private void cutLink(Network network, DeploymentDriver driver) throws IOException {
      CutLink link =
          cut.isEmpty()
              ? CutLink.busiest(network, driver.routes()).orElse(null)
              : CutLink.of(cut.get(0), cut.get(1), driver.routes());
      if (link == null) {
        progress.accept("no link is cut, since each would part the network");
        return;
      }
      long cutMs = System.currentTimeMillis();
      driver.send(Topic.LINK_STATE, new LinkEvent(link.one(), link.other(), false, cutMs, false));
      long view = driver.await(NetworkView.class, any -> true).getVersion();
      driver.awaitUpdate(
          report ->
              report.getView() >= view && !report.getCause().endsWith(RoutingPlannerStage.REPAIR));
      double seconds = secondsSince(cutMs);
      List<DoneOperation> all = driver.takeOperations();
      List<DoneOperation> repair = link.untilRepaired(all);
      String name = link.one() + "-" + link.other() + " cut, until ";
      long repairedMs = repair.isEmpty() ? cutMs : repair.get(repair.size() - 1).doneMs();
      time(name + "its flows are repaired", (repairedMs - cutMs) / 1e3, repair);
      time(name + "a full plan is applied", seconds, all);
      sizes.add("flows on the cut link", link.flows().size());
    }

    /** The checker may still be at work, and must not be in the next step's time. */
    private List<DoneOperation> finish(String step, double seconds, DeploymentDriver driver)
        throws IOException {
      driver.violations();
      List<DoneOperation> operations = driver.takeOperations();
      time(step, seconds, operations);
      return operations;
    }

    private void time(String step, double seconds) {
      times.add(step, seconds);
      progress.accept(step + ": " + ReportNumbers.figure(seconds, 2) + " s");
    }

    private void time(String step, double seconds, List<DoneOperation> operations) {
      Map<String, Double> workMs = new HashMap<>();
      operations.forEach(
          done -> workMs.merge(done.operation().getSwitchId(), done.tookMs(), Double::sum));
      times.add(
          step, seconds, operations.size(), workMs.values().stream().reduce(0.0, Math::max) / 1e3);
      progress.accept(step + ": " + ReportNumbers.figure(seconds, 2) + " s");
    }

    private long folderBytes() throws IOException {
      try (Stream<Path> files = Files.walk(dataDir)) {
        return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
      }
    }

    private long replayDifferences() throws IOException, InterruptedException {
      List<String> command = new ArrayList<>(launcher);
      command.addAll(List.of("replay", "--data-dir", dataDir.toString(), "--verify", "--json"));
      Process replay =
          new ProcessBuilder(command)
              .redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()))
              .start();
      Matcher count =
          DIFFERENCES.matcher(
              new String(replay.getInputStream().readAllBytes(), StandardCharsets.UTF_8));
      int status = replay.waitFor();
      if (!count.find()) {
        throw new CommandFailedException(
            "the replay ended with status " + status + " and no result");
      }
      return Long.parseLong(count.group(1));
    }

    private static double secondsSince(long beganMs) {
      return (System.currentTimeMillis() - beganMs) / 1e3;
    }
  }
}
