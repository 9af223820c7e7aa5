package io.interlock.console.api;

import io.interlock.records.UpdateReport;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** An update that has ended; see {@link UpdateReport}. */
public record FinishedUpdateSummary(
    long update,
    String owner,
    long interval,
    String cause,
    String outcome,
    @Nullable String reason,
    long startedMs,
    long endedMs,
    long operations,
    int flowsMoved,
    int rateLimitedFlows,
    double utilizationBefore,
    double utilizationAfter) {

  public static FinishedUpdateSummary of(UpdateReport report) {
    return new FinishedUpdateSummary(
        report.getUpdate(),
        report.getOwner(),
        report.getInterval(),
        report.getCause(),
        report.getOutcome().name().toLowerCase(Locale.ROOT),
        report.getReason().orElse(null),
        report.getStartedMs(),
        report.getEndedMs(),
        report.getOperations(),
        report.getFlowsMoved(),
        report.getRateLimitedFlows(),
        report.getUtilizationBefore(),
        report.getUtilizationAfter());
  }
}
