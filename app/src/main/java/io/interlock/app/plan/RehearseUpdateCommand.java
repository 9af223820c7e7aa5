package io.interlock.app.plan;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DurationConverter;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.app.cli.UpdateSchedulerOptions;
import io.interlock.console.format.TextTable;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.ViolationCounts;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.update.dispatch.UpdatePlanView;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateSafetyCheck;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Rehearses one update in virtual time, and has the checker inspect every write. */
@Command(
    name = "update",
    description = "Rehearses the change from one routing to another, in virtual time.",
    footer = {
      "",
      "Example:",
      "  interlock update --topology net.json --from old.json --to new.json --trace ops.jsonl"
    })
public final class RehearseUpdateCommand implements Runnable {
  private static final int VIOLATIONS_SHOWN = 5;

  private interface Content {
    void writeTo(Writer out) throws IOException;
  }

  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private UpdateSchedulerOptions scheduling;
  @Mixin private CommandOutput output;

  @Option(
      names = "--from",
      required = true,
      paramLabel = "ROUTING",
      description = "The routing in place.")
  private Path from;

  @Option(
      names = "--to",
      required = true,
      paramLabel = "ROUTING",
      description = "The routing to reach.")
  private Path to;

  @Option(
      names = "--quantum",
      paramLabel = "Q",
      description =
          "Splits on the way are multiples of this, where that moves anything. Default: 0.")
  private double quantum;

  @Option(
      names = "--channel-delay",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "The time between the controller and a switch, each way. Default: 0.")
  private Duration channelDelay = Duration.ZERO;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Write each send and acknowledgement as a JSON line.")
  private @Nullable Path trace;

  @Option(
      names = "--dot",
      paramLabel = "FILE",
      description = "Write the dependency graph for Graphviz.")
  private @Nullable Path dot;

  @Option(
      names = "--explain",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "Say what each operation is waiting for at this time; --dot then shows it too.")
  private @Nullable Duration explainAt;

  @Override
  public void run() {
    Topology topology = topologyOptions.read(output);
    double channelMs = channelDelay.toNanos() / 1e6;
    UpdateSettings settings =
        scheduling
            .applyTo(UpdateRehearsal.bareSettings().setSearchSteps(UpdateRehearsal.THOROUGH_SEARCH))
            .setQuantum(quantum)
            .setWindowMs((long) Math.ceil(2 * channelMs))
            .build();
    UpdateRehearsal rehearsal =
        new UpdateRehearsal(
            topology,
            topologyOptions.files(output).routing(from, topology),
            topologyOptions.files(output).routing(to, topology),
            settings);
    rehearsal.begin(SimulatedSwitchDelays.AS_STATED.withChannelMs(channelMs));
    if (explainAt != null) {
      rehearsal.advanceTo(explainAt.toNanos() / 1e6);
    }
    if (dot != null) {
      write(dot, out -> out.write(rehearsal.inspector().plans().get(0).toDot()));
    }
    List<UpdatePlanView.StepView> waiting =
        explainAt == null
            ? List.of()
            : rehearsal.inspector().plans().get(0).steps().stream()
                .filter(step -> step.status() != UpdatePlanView.Status.DONE)
                .toList();
    RehearsalTranscript transcript = rehearsal.finish();
    if (trace != null) {
      write(trace, out -> OperationTraceWriter.write(transcript, out));
    }
    UpdateSafetyCheck check = new UpdateSafetyCheck(transcript);
    output.result(
        () -> asJson(transcript, check, waiting), out -> print(transcript, check, waiting, out));
    transcript
        .report()
        .getReason()
        .ifPresent(
            reason -> {
              throw new CommandFailedException("the update stopped short: " + reason);
            });
  }

  private Map<String, Object> asJson(
      RehearsalTranscript transcript,
      UpdateSafetyCheck check,
      List<UpdatePlanView.StepView> waiting) {
    UpdateReport report = transcript.report();
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("outcome", report.getOutcome().name().toLowerCase(Locale.ROOT));
    report.getReason().ifPresent(reason -> json.put("reason", reason));
    json.put("updateMs", transcript.updateMs());
    json.put("operations", report.getOperations());
    json.put("flowsMoved", report.getFlowsMoved());
    json.put("rateLimitedFlows", report.getRateLimitedFlows());
    json.put("violations", counts(check.inspection().getViolations()));
    if (explainAt != null) {
      json.put("waiting", waiting.stream().map(RehearseUpdateCommand::asJson).toList());
    }
    return json;
  }

  private static Map<String, Object> asJson(UpdatePlanView.StepView step) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("step", step.number());
    json.put("what", step.label());
    json.put("waitsFor", step.waitsFor());
    return json;
  }

  private static void print(
      RehearsalTranscript transcript,
      UpdateSafetyCheck check,
      List<UpdatePlanView.StepView> waiting,
      PrintWriter out) {
    if (!waiting.isEmpty()) {
      TextTable steps = new TextTable("step", "what", "waits for");
      waiting.forEach(step -> steps.add(step.number(), step.label(), step.waitsFor()));
      steps.print(out);
      out.println();
    }
    UpdateReport report = transcript.report();
    TextTable table =
        new TextTable("update time", "operations", "flows moved", "rate-limited", "violations");
    table.add(
        TextTable.figure(transcript.updateMs(), 1) + " ms",
        report.getOperations(),
        report.getFlowsMoved(),
        report.getRateLimitedFlows(),
        check.violations().size());
    table.print(out);
    check.violations().stream()
        .limit(VIOLATIONS_SHOWN)
        .forEach(violation -> out.println(TextTable.printable("  " + violation.getDetail())));
  }

  private static Map<String, Long> counts(ViolationCounts counts) {
    Map<String, Long> json = new LinkedHashMap<>();
    counts
        .getSchema()
        .getFields()
        .forEach(field -> json.put(field.name(), (Long) counts.get(field.pos())));
    return json;
  }

  private static void write(Path file, Content content) {
    try (Writer out = Files.newBufferedWriter(file)) {
      content.writeTo(out);
    } catch (IOException e) {
      String cause =
          e instanceof NoSuchFileException ? "its folder does not exist" : "it cannot be written";
      throw new BadInputException(file + ": " + cause, e);
    }
  }
}
