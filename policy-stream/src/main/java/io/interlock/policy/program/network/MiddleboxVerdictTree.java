package io.interlock.policy.program.network;

import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Route;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What remains to be decided once a packet's header has been tested: a tree that branches on
 * middleboxes' verdicts, with the program's result at each leaf.
 */
sealed interface MiddleboxVerdictTree {
  MiddleboxVerdictTree DROPPED = new ResultLeaf(Constant.DROP);

  /** Every route that it can end in. */
  List<Route> routes();

  /** This tree for packets that enter at one switch. Routes that start elsewhere become drops. */
  MiddleboxVerdictTree enteringAt(String switchId);

  /** A leaf: no more verdicts are needed. */
  record ResultLeaf(ProgramValue result) implements MiddleboxVerdictTree {
    @Override
    public List<Route> routes() {
      return result instanceof Route route ? List.of(route) : List.of();
    }

    @Override
    public MiddleboxVerdictTree enteringAt(String switchId) {
      return result instanceof Route route && !route.source().equals(switchId) ? DROPPED : this;
    }
  }

  /**
   * The packet needs a middlebox's verdict.
   *
   * @param depth how many it has needed before
   */
  record VerdictNode(
      Middlebox middlebox,
      int depth,
      SortedMap<String, MiddleboxVerdictTree> branches,
      MiddleboxVerdictTree otherwise)
      implements MiddleboxVerdictTree {

    /** The distinct subtrees. */
    List<MiddleboxVerdictTree> subtrees() {
      return Stream.concat(branches.values().stream(), Stream.of(otherwise)).distinct().toList();
    }

    @Override
    public List<Route> routes() {
      return subtrees().stream().flatMap(subtree -> subtree.routes().stream()).toList();
    }

    @Override
    public MiddleboxVerdictTree enteringAt(String switchId) {
      SortedMap<String, MiddleboxVerdictTree> kept = new TreeMap<>();
      branches.forEach((word, subtree) -> kept.put(word, subtree.enteringAt(switchId)));
      VerdictNode asked = new VerdictNode(middlebox, depth, kept, otherwise.enteringAt(switchId));
      return asked.routes().isEmpty() ? DROPPED : asked;
    }
  }
}
