package io.interlock.policy.handler;

import io.interlock.records.UpdateReport;
import io.interlock.schemas.network.Network;

/** Why an update stopped short, which decides whether and how its owner tries again. */
public enum UpdateFailureCause {
  /** It needed a switch that the owner too knows to be down. */
  SWITCH_DOWN,
  /** It needed a switch that does not answer, or that is down in only the scheduler's view. */
  SWITCH_AWAY,
  /** A switch has kept refusing its writes. */
  SWITCH_REFUSES,
  /** Anything else, such as a lack of room. */
  NO_PLAN;

  /**
   * Reads the reason in a report. Its list of unreachable switches is not enough, since that has
   * also those which the update did not need.
   */
  public static UpdateFailureCause of(UpdateReport report, Network network) {
    String reason = report.getReason().orElse("");
    for (String id : report.getUnreachable()) {
      int node = network.switchNumber(id);
      if (reason.equals("switch " + id + " is down")) {
        return node != Network.NONE && !network.node(node).getUp() ? SWITCH_DOWN : SWITCH_AWAY;
      } else if (reason.equals("switch " + id + " does not answer")) {
        return SWITCH_AWAY;
      } else if (reason.startsWith("switch " + id + " keeps refusing")) {
        return SWITCH_REFUSES;
      }
    }
    return NO_PLAN;
  }

  /** Whether the same target can succeed once a switch is back. */
  public boolean isAbsence() {
    return this == SWITCH_DOWN || this == SWITCH_AWAY;
  }
}
