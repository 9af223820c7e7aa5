package io.interlock.dataplane.emulator;

import java.util.List;

/**
 * Where some of the packets of a walk went. A select group divides a journey, and each further
 * output copies it.
 *
 * @param nodes the switches in order, from the first to the one where it ended
 * @param packet the packet as it was at the end
 * @param share the fraction of the packets that go this way, if no meter drops any
 * @param rateMbps what goes this way, after meters
 * @param mixedVersions whether it was tagged, and then met a rule that was not written for its tag
 * @param byProgram whether a packet program chose its way
 */
public record Journey(
    List<String> nodes,
    Packet packet,
    Fate fate,
    double share,
    double rateMbps,
    boolean mixedVersions,
    boolean byProgram) {

  /** How a journey ends. */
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
