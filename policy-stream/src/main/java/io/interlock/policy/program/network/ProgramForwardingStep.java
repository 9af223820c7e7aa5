package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import java.util.List;
import java.util.SortedMap;

/**
 * One step in the forwarding of a packet by a program, with all the steps that follow it. Links are
 * identified by their numbers in the network.
 */
sealed interface ProgramForwardingStep {
  /** The last step: drop the packet, deliver it at the edge port, or leave it to routing. */
  enum End implements ProgramForwardingStep {
    DROP,
    DELIVER,
    NORMAL
  }

  /** Crosses a link. */
  record Hop(int link, ProgramForwardingStep next) implements ProgramForwardingStep {}

  /** Goes out to the middlebox on this switch's edge port, and comes back. */
  record MiddleboxVisit(ProgramForwardingStep next) implements ProgramForwardingStep {}

  /**
   * Looks up a middlebox's verdict on the flow in a state table.
   *
   * @param depth how many verdicts the packet has needed before this one
   * @param otherwise the next step for a verdict that has no branch
   * @param unknown the next step when the table holds no verdict for the flow
   */
  record VerdictLookup(
      String middlebox,
      int depth,
      SortedMap<String, ProgramForwardingStep> branches,
      ProgramForwardingStep otherwise,
      ProgramForwardingStep unknown)
      implements ProgramForwardingStep {}

  /**
   * Branches on a header field. These steps are widely shared, so they are compared by identity.
   */
  final class HeaderMatch implements ProgramForwardingStep {
    private final int level;
    private final List<RangeToPrefixEncoder.PrefixRule<ProgramForwardingStep>> prefixRules;

    HeaderMatch(
        int level, List<RangeToPrefixEncoder.PrefixRule<ProgramForwardingStep>> prefixRules) {
      this.level = level;
      this.prefixRules = prefixRules;
    }

    int level() {
      return level;
    }

    List<RangeToPrefixEncoder.PrefixRule<ProgramForwardingStep>> prefixRules() {
      return prefixRules;
    }
  }

  static ProgramForwardingStep along(List<Integer> links, ProgramForwardingStep then) {
    ProgramForwardingStep step = then;
    for (int hop = links.size() - 1; hop >= 0; hop--) {
      step = new Hop(links.get(hop), step);
    }
    return step;
  }
}
