package io.interlock.dataplane.emulator;

import java.util.List;

/**
 * One path that traced packets took, and how it ended. A select group divides packets among several
 * paths, and each further output action copies them onto another.
 *
 * @param nodes the switches in order, from the first to the one where the path ended
 * @param packet the headers at the end
 * @param share the fraction of the packets that go this way, if no meter drops any
 * @param rateMbps the rate that goes this way, after meters
 * @param mixedVersions whether the packet was tagged, and then met a rule that does not test tags
 * @param byProgram whether a packet program chose the path
 */
public record TracedPath(
    List<String> nodes,
    PacketHeaders packet,
    Fate fate,
    double share,
    double rateMbps,
    boolean mixedVersions,
    boolean byProgram) {

  /** How a path ends. */
  public enum Fate {
    /** It left by the edge port of its last switch. */
    DELIVERED,
    /** A rule in a policy table dropped it, as that rule was meant to. */
    DENIED,
    /** No rule matched it. */
    MISSED,
    /** It was sent to a port that is down or absent, to a group with no live bucket, or nowhere. */
    DEAD_END,
    /** It came back to a switch just as it had arrived there before. */
    LOOPED
  }

  public String lastSwitch() {
    return nodes.get(nodes.size() - 1);
  }
}
