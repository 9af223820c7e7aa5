package io.interlock.app.policy;

import static io.interlock.console.format.TextTable.figure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.tcam.ClassBenchRuleSet;
import io.interlock.console.format.TextTable;
import io.interlock.records.OperationKind;
import io.interlock.schemas.BadInputException;
import io.interlock.update.tcam.FiveTupleRanges;
import io.interlock.update.tcam.TcamUpdateAlgorithm;
import io.interlock.update.tcam.TcamUpdateBatch;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Plans one batch of changes to a list, offline. */
@Command(
    name = "tcam",
    description = "Plans the TCAM writes that take one access list to another.",
    footer = {"%nExample:", "  interlock tcam --installed old.rules --target new.rules"})
public final class PlanTcamWritesCommand implements Runnable {
  record InstalledRule(int line, int priority) {}

  record Step(String kind, String file, int line, int priority) {}

  record Report(
      List<InstalledRule> installed,
      List<Step> operations,
      int writes,
      long inserts,
      long deletes,
      double computeMs) {}

  @Option(
      names = "--installed",
      paramLabel = "FILE",
      required = true,
      description = "The list that the table holds, in ClassBench form, first match first.")
  private Path installedFile;

  @Option(
      names = "--target",
      paramLabel = "FILE",
      required = true,
      description = "The list that it should hold.")
  private Path targetFile;

  @Option(
      names = "--method",
      paramLabel = "METHOD",
      description = "best, brus-mm, brus-rm or priority (default: best).")
  private String methodName = "best";

  @Option(
      names = "--allow-transient",
      description = "Delete first, though packets then briefly get a verdict of neither list.")
  private boolean allowTransient;

  @Mixin private PolicyFileOptions files;
  @Mixin private CommandOutput output;

  @Override
  public void run() {
    TcamUpdateAlgorithm method = method();
    ClassBenchRuleSet installed = files.readRuleSet(installedFile, output);
    ClassBenchRuleSet target = files.readRuleSet(targetFile, output);
    long began = System.nanoTime();
    TcamUpdateAlgorithm.PlannedBatch result =
        method.plan(installed.boxes(), target.boxes(), !allowTransient);
    double computeMs = (System.nanoTime() - began) / 1e6;
    List<InstalledRule> starts = new ArrayList<>();
    for (int line : installed.lines().values()) {
      starts.add(new InstalledRule(line, result.installed().get(starts.size())));
    }
    Report report =
        new Report(
            starts,
            result.batch().operations().stream().map(op -> step(op, installed, target)).toList(),
            result.batch().writes(),
            countMissing(target, installed),
            countMissing(installed, target),
            computeMs);
    output.result(() -> report, out -> describe(report, out));
  }

  private TcamUpdateAlgorithm method() {
    return Arrays.stream(TcamUpdateAlgorithm.values())
        .filter(method -> method.label().equalsIgnoreCase(methodName))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "--method " + methodName + " is not best, brus-mm, brus-rm or priority"));
  }

  private static long countMissing(ClassBenchRuleSet rules, ClassBenchRuleSet from) {
    return rules.boxes().stream().filter(ranges -> !from.lines().containsKey(ranges)).count();
  }

  private static Step step(
      TcamUpdateBatch.EntryOperation operation,
      ClassBenchRuleSet installed,
      ClassBenchRuleSet target) {
    FiveTupleRanges ranges = operation.rule().ranges();
    boolean delete = operation.kind() == OperationKind.DELETE;
    boolean old =
        delete ? installed.lines().containsKey(ranges) : !target.lines().containsKey(ranges);
    return new Step(
        delete ? "delete" : "insert",
        old ? "installed" : "target",
        (old ? installed : target).lines().getOrDefault(ranges, 0),
        operation.priority());
  }

  private void describe(Report report, PrintWriter out) {
    TextTable table = new TextTable("step", "operation", "file", "line", "priority");
    int number = 0;
    for (Step step : report.operations()) {
      table.add(++number, step.kind(), step.file(), step.line(), step.priority());
    }
    table.print(out);
    out.printf(
        "%n%d inserts and %d deletes take %d writes%s, %s. Planned in %s ms.%n",
        report.inserts(),
        report.deletes(),
        report.writes(),
        report.inserts() == 0
            ? ""
            : " (" + figure(report.writes() / (double) report.inserts(), 2) + " an insert)",
        allowTransient ? "with wrong verdicts on the way" : "hitless",
        figure(report.computeMs(), 0));
  }
}
