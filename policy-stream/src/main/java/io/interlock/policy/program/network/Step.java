package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.PrefixCover;
import java.util.List;
import java.util.SortedMap;

/**
 * One step in the forwarding of a packet by a program, with all the steps that follow it. Links are
 * identified by their numbers in the network.
 */
sealed interface Step {
  /** The last step: drop the packet, deliver it at the edge port, or leave it to routing. */
  enum End implements Step {
    DROP,
    DELIVER,
    NORMAL
  }

  /** Crosses a link. */
  record Hop(int link, Step next) implements Step {}

  /** Goes out to the middlebox on this switch's edge port, and comes back. */
  record Visit(Step next) implements Step {}

  /**
   * Looks up a middlebox's verdict on the flow in a state table.
   *
   * @param depth how many verdicts the packet has needed before this one
   * @param otherwise the next step for a verdict that has no branch
   * @param unknown the next step when the table holds no verdict for the flow
   */
  record Lookup(
      String middlebox, int depth, SortedMap<String, Step> branches, Step otherwise, Step unknown)
      implements Step {}

  /**
   * Branches on a header field. These steps are widely shared, so they are compared by identity.
   */
  final class Test implements Step {
    private final int level;
    private final List<PrefixCover.Cover<Step>> covers;

    Test(int level, List<PrefixCover.Cover<Step>> covers) {
      this.level = level;
      this.covers = covers;
    }

    int level() {
      return level;
    }

    List<PrefixCover.Cover<Step>> covers() {
      return covers;
    }
  }

  static Step along(List<Integer> links, Step then) {
    Step step = then;
    for (int hop = links.size() - 1; hop >= 0; hop--) {
      step = new Hop(links.get(hop), step);
    }
    return step;
  }
}
