package io.interlock.policy.program.network;

import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Route;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What remains to be decided once a packet's header has been tested: a tree that branches on
 * middleboxes' verdicts, with the program's result at each leaf.
 */
sealed interface Inquiry {
  Inquiry DROPPED = new Decided(Constant.DROP);

  /** Every route that it can end in. */
  List<Route> routes();

  /** This tree for packets that enter at one switch. Routes that start elsewhere become drops. */
  Inquiry enteringAt(String switchId);

  /** A leaf: no more verdicts are needed. */
  record Decided(Value ending) implements Inquiry {
    @Override
    public List<Route> routes() {
      return ending instanceof Route route ? List.of(route) : List.of();
    }

    @Override
    public Inquiry enteringAt(String switchId) {
      return ending instanceof Route route && !route.source().equals(switchId) ? DROPPED : this;
    }
  }

  /**
   * The packet needs a middlebox's verdict.
   *
   * @param depth how many it has needed before
   */
  record Asked(
      Middlebox middlebox, int depth, SortedMap<String, Inquiry> branches, Inquiry otherwise)
      implements Inquiry {

    /** The distinct subtrees. */
    List<Inquiry> sequels() {
      return Stream.concat(branches.values().stream(), Stream.of(otherwise)).distinct().toList();
    }

    @Override
    public List<Route> routes() {
      return sequels().stream().flatMap(sequel -> sequel.routes().stream()).toList();
    }

    @Override
    public Inquiry enteringAt(String switchId) {
      SortedMap<String, Inquiry> kept = new TreeMap<>();
      branches.forEach((word, sequel) -> kept.put(word, sequel.enteringAt(switchId)));
      Asked asked = new Asked(middlebox, depth, kept, otherwise.enteringAt(switchId));
      return asked.routes().isEmpty() ? DROPPED : asked;
    }
  }
}
