package io.interlock.console.format;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import io.interlock.console.monitor.EventLogEntry;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.records.ControlResult;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowsOnFallback;
import io.interlock.records.Outcome;
import io.interlock.records.OutsideHarm;
import io.interlock.records.ProgramReport;
import io.interlock.records.TelemetryWarning;
import io.interlock.records.UpdateProgress;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Formats the pipeline's reports as the progress lines that a run prints.
 *
 * @param network the run's own network; lines about any other begin with its name
 * @param intervals how many the run feeds; 0 if that is not known
 */
public record ProgressLineFormatter(String network, int intervals) {
  private static final int NAMES_SHOWN = 5;

  /** The lines about one record. */
  public List<String> linesFor(ReceivedRecord received) {
    List<String> lines = new ArrayList<>();
    if (received.value() instanceof UpdateReport report) {
      lines.add(update(report, received.network().equals(network)));
      if (!report.getUnrouted().isEmpty()) {
        lines.add(
            "  no path for " + abbreviated(report.getUnrouted()) + ": dropped at the ingress");
      }
    } else if (received.value() instanceof FlowsOnFallback some) {
      lines.add("  no tunnel for " + abbreviated(some.getFlows()) + ": on the fallback, unmetered");
    } else if (received.value() instanceof UpdateProgress told) {
      lines.add(progress(told));
    } else if (received.value() instanceof ProgramReport report) {
      report
          .getReason()
          .ifPresent(
              reason ->
                  lines.add(
                      "  program "
                          + report.getOutcome().name().toLowerCase(Locale.ROOT)
                          + ": "
                          + reason));
      if (!report.getUnreachable().isEmpty()) {
        lines.add("  the program drops " + abbreviated(report.getUnreachable()));
      }
    } else if (received.value() instanceof Violation violation) {
      lines.add(
          "VIOLATION by operation %d on %s: %s"
              .formatted(violation.getSequence(), violation.getSwitchId(), violation.getDetail()));
    } else if (received.value() instanceof ControlResult result) {
      EventLogEntry.of(result, received.timeMs())
          .ifPresent(event -> lines.add("  " + event.kind() + ": " + event.text()));
    } else if (received.value() instanceof OutsideHarm harm) {
      lines.add("  from outside: " + harm.getDetail());
    } else if (received.value() instanceof TelemetryWarning warning) {
      lines.add("  warning: " + warning.getMessage());
    } else if (received.value() instanceof DeadLetter letter) {
      lines.add(
          "  set aside %s-%d offset %d: %s"
              .formatted(
                  letter.getTopic(),
                  letter.getPartition(),
                  letter.getOffset(),
                  letter.getReason()));
    }
    if (!received.network().equals(network)) {
      lines.replaceAll(line -> received.network() + ": " + line);
    }
    return lines;
  }

  static String progress(UpdateProgress told) {
    return "  %s of %s: %s of %s operations done, about %d s left"
        .formatted(
            told.getUpdate() == 0 ? "a repair" : "update " + told.getUpdate(),
            told.getOwner(),
            figure(told.getOperationsDone(), 0),
            figure(told.getOperations(), 0),
            (told.getRemainingMs() + 999) / 1000);
  }

  private String update(UpdateReport report, boolean own) {
    String work =
        "%6s operations  %6s ms"
            .formatted(
                figure((double) report.getOperations(), 0),
                figure((double) (report.getEndedMs() - report.getStartedMs()), 0));
    StringBuilder line = new StringBuilder();
    if (report.getOwner().equals(MonitoredNetwork.ROUTING)) {
      boolean counted = own && report.getInterval() <= intervals;
      line.append(
          "interval %-7s load %6s -> %6s  %5s flows moved  %s"
              .formatted(
                  report.getInterval() + (counted ? "/" + intervals : ""),
                  percent(report.getUtilizationBefore()),
                  percent(report.getUtilizationAfter()),
                  figure(report.getFlowsMoved(), 0),
                  work));
    } else {
      line.append(report.getOwner()).append(' ').append(report.getTarget()).append(work);
    }
    if (!report.getCause().equals("interval")) {
      line.append("  (").append(report.getCause()).append(')');
    }
    if (report.getRateLimitedFlows() > 0) {
      line.append("  ").append(report.getRateLimitedFlows()).append(" slowed on the way");
    }
    if (report.getOutcome() != Outcome.COMPLETED) {
      line.append("  ").append(report.getOutcome().name().toLowerCase(Locale.ROOT));
      report.getReason().ifPresent(reason -> line.append(": ").append(reason));
    }
    return line.toString();
  }

  private static String abbreviated(List<String> names) {
    int shown = Math.min(names.size(), NAMES_SHOWN);
    return String.join(", ", names.subList(0, shown))
        + (shown < names.size() ? " and " + (names.size() - shown) + " more" : "");
  }
}
