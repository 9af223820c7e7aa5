package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DurationConverter;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.console.format.TextTable;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.BadInputException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Publishes a policy to a running deployment, and waits until the switches hold it. */
@Command(
    name = "apply",
    description =
        "Rolls out an access list or a packet program, and waits until the switches hold it.",
    footer = {
      "%nIt exits 1 too if the change is accepted but held: at once in shadow mode, and at the timeout"
          + " during a pause or while it waits for approval or for room.",
      "%nExample:",
      "  interlock policy apply edge.acl --switch A,B --data-dir state"
    })
final class ApplyPolicyCommand implements Callable<Integer> {
  @Parameters(paramLabel = "FILE", description = "The policy. Its kind is told by its content.")
  private Path file;

  @Mixin private AccessListOptions access;
  @Mixin private RulePlacementOptions placement;
  @Mixin private PolicyFileOptions files;
  @Mixin private KafkaClusterOptions cluster;
  @Mixin private CommandOutput output;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How long to wait for the switches (default: 10m).")
  private Duration timeout = Duration.ofMinutes(10);

  @Override
  public Integer call() {
    long number = System.currentTimeMillis();
    SpecificRecord request =
        files.read(file, output, (text, notices) -> request(number, text, notices));
    PolicyRolloutClient rollout =
        new PolicyRolloutClient(cluster.network(), number, output::progress);
    List<UpdateReport> reports;
    try (KafkaClusterConnection connection = cluster.connect()) {
      if (connection.isEmbedded()) {
        throw new BadInputException("nothing is running on that --data-dir; start the run first");
      }
      if (request instanceof PacketProgram program) {
        return rollout
            .runProgram(connection.cluster(), program, timeout)
            .map(this::conclude)
            .orElseGet(() -> concludeHeld(rollout.hold().orElseThrow()));
      }
      reports = rollout.run(connection.cluster(), request, timeout);
    }
    return conclude(reports, rollout.hold());
  }

  private SpecificRecord request(long number, String text, Consumer<String> notices) {
    if (ParsedPacketProgram.recognises(text)) {
      // Errors that do not depend on the network are refused here, before anything is published.
      ProgramAnalysis.of(ParsedPacketProgram.parse(text));
      return placement.request(number, text);
    }
    return access.request(number, String.valueOf(file.getFileName()), text, notices);
  }

  private int conclude(List<UpdateReport> reports, Optional<String> hold) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("updates", reports.stream().map(ApplyPolicyCommand::json).toList());
    hold.ifPresent(reason -> json.put("held", reason));
    output.result(
        () -> json,
        out -> {
          if (!reports.isEmpty()) {
            describe(reports, out);
          }
          hold.map(ApplyPolicyCommand::heldInWords).ifPresent(out::println);
        });
    boolean failed =
        reports.stream()
            .map(UpdateReport::getOutcome)
            .anyMatch(outcome -> outcome != Outcome.COMPLETED && outcome != Outcome.SHADOWED);
    if (failed) {
      return ExitCode.SOFTWARE;
    }
    return hold.isPresent() ? ExitCode.SOFTWARE : ExitCode.OK;
  }

  private int concludeHeld(String hold) {
    output.result(
        () -> Map.of("outcome", "held", "held", hold, "rules", 0, "unreachable", List.of()),
        out -> out.println(heldInWords(hold)));
    return ExitCode.SOFTWARE;
  }

  private static String heldInWords(String hold) {
    return "Accepted, but not on the switches yet: " + hold + ".";
  }

  private int conclude(ProgramReport report) {
    if (report.getOutcome() == ProgramOutcome.REFUSED) {
      throw new BadInputException(
          file + ": " + report.getReason().orElse("") + "; the running program stays");
    }
    report.getUnreachable().forEach(cause -> output.notice("dropped: " + cause));
    report.getReason().ifPresent(output::notice);
    output.result(
        () ->
            Map.of(
                "outcome",
                report.getOutcome().name().toLowerCase(Locale.ROOT),
                "rules",
                report.getRules(),
                "unreachable",
                report.getUnreachable()),
        out -> out.println(inWords(report)));
    return report.getOutcome() == ProgramOutcome.APPLIED ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private static String inWords(ProgramReport report) {
    return switch (report.getOutcome()) {
      case APPLIED -> "The switches hold the program's " + report.getRules() + " rules.";
      case SUPERSEDED -> "A newer program took over.";
      case STALLED, REFUSED ->
          "The switches do not hold the program yet, and it will be tried again.";
    };
  }

  private static Map<String, Object> json(UpdateReport report) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("owner", report.getOwner());
    json.put("outcome", outcome(report));
    json.put("operations", report.getOperations());
    json.put("updateMs", report.getEndedMs() - report.getStartedMs());
    report.getReason().ifPresent(reason -> json.put("reason", reason));
    return json;
  }

  private static void describe(List<UpdateReport> reports, PrintWriter out) {
    TextTable table = new TextTable("owner", "operations", "ms", "outcome");
    for (UpdateReport report : reports) {
      table.add(
          report.getOwner(),
          report.getOperations(),
          report.getEndedMs() - report.getStartedMs(),
          outcome(report) + report.getReason().map(reason -> ": " + reason).orElse(""));
    }
    table.print(out);
  }

  private static String outcome(UpdateReport report) {
    return report.getOutcome().name().toLowerCase(Locale.ROOT);
  }
}
