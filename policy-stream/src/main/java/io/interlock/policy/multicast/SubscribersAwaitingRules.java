package io.interlock.policy.multicast;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.records.multicast.Newcomer;
import io.interlock.records.multicast.Subscriber;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * The subscribers that have joined or moved, and whose rules no completed update has installed yet.
 */
final class SubscribersAwaitingRules {
  private static final String ROW = "newcomer/";
  private static final long DEFERRED = Long.MAX_VALUE;

  private final SortedMap<String, Newcomer> newcomers = new TreeMap<>();

  SubscribersAwaitingRules(SortedMap<String, SpecificRecord> rows) {
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Newcomer newcomer) {
        newcomers.put(newcomer.getId(), newcomer);
      }
    }
  }

  /**
   * Notes a subscriber that has joined or moved. A stream that reaches its switch already, for any
   * of the subscribers so far, serves it at once.
   */
  void add(
      Subscriber now, Collection<Subscriber> soFar, long firstTarget, PolicyEventContext context) {
    List<String> served =
        soFar.stream()
            .filter(other -> other.getAt().equals(now.getAt()))
            .flatMap(other -> servedSources(other).stream())
            .filter(now.getSources()::contains)
            .distinct()
            .toList();
    keep(new Newcomer(now.getId(), firstTarget, served), context);
  }

  /** The sources whose streams reached the subscriber before its latest changes. */
  List<String> servedSources(Subscriber subscriber) {
    Newcomer newcomer = newcomers.get(subscriber.getId());
    return subscriber.getSources().stream()
        .filter(source -> newcomer == null || newcomer.getStillServed().contains(source))
        .toList();
  }

  void remove(String id, PolicyEventContext context) {
    if (newcomers.remove(id) != null) {
      context.remove(ROW + id);
    }
  }

  /** Leaves a subscriber's other sources out of the next targets, until it moves or is resumed. */
  void defer(String id, List<String> stillServed, PolicyEventContext context) {
    keep(new Newcomer(id, DEFERRED, stillServed), context);
  }

  /** The subscriber without what is left out, its predicted route too; empty if none remains. */
  Optional<Subscriber> asServed(Subscriber subscriber) {
    Newcomer newcomer = newcomers.get(subscriber.getId());
    if (newcomer == null || newcomer.getTarget() != DEFERRED) {
      return Optional.of(subscriber);
    }
    List<String> sources = servedSources(subscriber);
    return sources.isEmpty()
        ? Optional.empty()
        : Optional.of(
            Subscriber.newBuilder(subscriber).setSources(sources).setPredicted(List.of()).build());
  }

  void resumeDeferred(long firstTarget, PolicyEventContext context) {
    for (Newcomer newcomer : List.copyOf(newcomers.values())) {
      if (newcomer.getTarget() == DEFERRED) {
        keep(Newcomer.newBuilder(newcomer).setTarget(firstTarget).build(), context);
      }
    }
  }

  /** The subscribers whose rules were first sent in this target or an earlier one. */
  List<String> includedIn(long target) {
    return newcomers.values().stream()
        .filter(newcomer -> newcomer.getTarget() <= target)
        .map(Newcomer::getId)
        .toList();
  }

  private void keep(Newcomer newcomer, PolicyEventContext context) {
    newcomers.put(newcomer.getId(), newcomer);
    context.put(ROW + newcomer.getId(), newcomer);
  }
}
