package io.interlock.te;

import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkLoad;
import java.util.List;

/**
 * What a plan for a live network has to respect, besides the topology, drains and settings.
 *
 * @param reserved the capacity to leave to other owners of rules
 * @param fallback whether a flow with no tunnel can take the fallback
 * @param silentSwitches switches that forward but do not answer, and so can take no new entry
 * @param nowOnFallback the flows that take the fallback now. They keep it before others get it.
 * @param forwarding how paths become table entries
 */
public record PlanningConstraints(
    List<LinkLoad> reserved,
    boolean fallback,
    List<String> silentSwitches,
    List<String> nowOnFallback,
    ForwardingKind forwarding) {
  public static final PlanningConstraints NONE = onlyUnder(ForwardingKind.TUNNEL);

  /** Nothing is reserved, every switch answers, and the fallback is on. */
  public static PlanningConstraints onlyUnder(ForwardingKind forwarding) {
    return new PlanningConstraints(List.of(), true, List.of(), List.of(), forwarding);
  }
}
