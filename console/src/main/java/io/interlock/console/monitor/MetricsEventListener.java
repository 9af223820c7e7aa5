package io.interlock.console.monitor;

import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;

/**
 * Receives the events that metrics count while a {@link DeploymentMonitor} runs. Events from before
 * it started are left out.
 */
public interface MetricsEventListener {
  /** The monitor has seen a network for the first time, at its start or later. */
  void onNetworkFound(String network);

  void onUpdateEnded(String network, UpdateReport report);

  void onViolation(String network, Violation violation);

  void onOutsideHarm(String network);

  /**
   * A record became a dead letter. The network is empty if the record's key names no known network.
   */
  void onDeadLetter(String network);

  /** From the entry that started a solve to its result's arrival in the journal. */
  void onSolveFinished(String network, long tookMs);

  /** From an operation's arrival on its topic to that of its acknowledgement. */
  void onAcknowledgement(String network, long tookMs);
}
