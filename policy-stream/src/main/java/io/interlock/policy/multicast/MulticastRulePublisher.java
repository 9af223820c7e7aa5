package io.interlock.policy.multicast;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.multicast.MulticastRuleCompiler.RuleKey;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.Streams;
import io.interlock.records.TableTarget;
import io.interlock.records.UpdateReport;
import io.interlock.records.WantedEntry;
import io.interlock.records.multicast.Publication;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.IntFunction;
import org.apache.avro.specific.SpecificRecord;

/**
 * Sends the multicast rules to the scheduler, one target at a time. Changes that come during an
 * update go into the next target, so that many moving subscribers cannot keep superseding an update
 * before it ends.
 *
 * <p>The phases of a target ensure that no receiver misses a packet. New rules are installed first,
 * and get no traffic until existing rules are changed to send them some. Existing rules may change
 * in any order, since both the old and the new form of a stop's rule serve every receiver
 * downstream that remains. A change of topology can change the trees themselves. The rules then get
 * a new generation of addresses, and each stream switches over at its source.
 *
 * <p>After a failed update, each of its new rules may be missing or may already carry traffic. So
 * those keep a phase of their own, after the rules that are newer and before those that are older.
 */
final class MulticastRulePublisher {
  private static final String PROGRESS_ROW = "publication";
  private static final String TARGET_ROW = "target";

  private Publication progress;
  private Map<RuleKey, Rule> sent = new HashMap<>();
  private Map<RuleKey, Integer> phases = new HashMap<>();

  MulticastRulePublisher(SortedMap<String, SpecificRecord> rows) {
    progress =
        (Publication)
            rows.getOrDefault(PROGRESS_ROW, new Publication(0L, 0L, 0, false, false, false, false));
    if (rows.get(TARGET_ROW) instanceof TableTarget target) {
      for (WantedEntry entry : target.getEntries()) {
        Rule rule = entry.rule();
        RuleKey key = RuleKey.of(entry.getSwitchId(), rule);
        sent.put(key, rule);
        phases.put(key, entry.getPhase());
      }
    }
  }

  void noteChange(PolicyEventContext context) {
    saveProgress(Publication.newBuilder(progress).setStale(true), context);
  }

  /**
   * Notes that a rule has expired. Returns whether the last target had it, in which case another
   * target will be sent.
   */
  boolean noteExpiry(RuleKey key, PolicyEventContext context) {
    boolean wanted = sent.containsKey(key);
    if (wanted) {
      saveProgress(Publication.newBuilder(progress).setStale(true).setExpired(true), context);
    }
    return wanted;
  }

  /** The number that the next target will have. */
  long nextNumber() {
    return progress.getNumber() + 1;
  }

  /** Notes the end of an update. Returns whether the report is about the last target. */
  boolean noteReport(UpdateReport report, PolicyEventContext context) {
    boolean awaited =
        report.getOwner().equals(MulticastSubscriptionHandler.OWNER)
            && report.getTarget() == progress.getNumber();
    if (awaited) {
      boolean failed = report.getOutcome() != Outcome.COMPLETED;
      saveProgress(Publication.newBuilder(progress).setAwaited(false).setFailed(failed), context);
    }
    return awaited;
  }

  /**
   * Sends a target if the rules have changed or expired and the last update has ended. The compiler
   * is given the generation of addresses to use.
   */
  void sendIfStale(
      IntFunction<MulticastRuleCompiler> compiler,
      long view,
      int subscribers,
      PolicyEventContext context) {
    if (progress.getAwaited() || !progress.getStale()) {
      return;
    }
    Publication.Builder next =
        Publication.newBuilder(progress).setView(view).setStale(false).setExpired(false);
    MulticastRuleCompiler rules = compiler.apply(next.getGeneration());
    if (progress.getExpired() || !rules.rules().equals(sent)) {
      if (view != progress.getView()) {
        next.setGeneration((next.getGeneration() + 1) % MulticastStreamAddresses.GENERATIONS);
        rules = compiler.apply(next.getGeneration());
      }
      next.setNumber(next.getNumber() + 1).setAwaited(true);
      send(next.getNumber(), rules.rules(), subscribers, context);
    }
    if (next.getNumber() > 0) {
      Streams streams =
          new Streams(
              next.getNumber(), rules.trees(), subscribers, sent.size(), rules.baselineRules());
      context.decision().emit(Topic.REPORTS, streams);
    }
    saveProgress(next, context);
  }

  private void send(
      long number, Map<RuleKey, Rule> rules, int subscribers, PolicyEventContext context) {
    List<WantedEntry> entries = new ArrayList<>();
    int last = progress.getFailed() ? 1 + phases.values().stream().reduce(0, Math::max) : 1;
    Map<RuleKey, Integer> next = new HashMap<>();
    rules.forEach(
        (key, rule) -> {
          int phase = MulticastStreamAddresses.isGroup(key.address()) ? last : phaseOf(key);
          next.put(key, phase);
          entries.add(new WantedEntry(key.switchId(), rule, phase));
        });
    String cause = subscribers + (subscribers == 1 ? " subscriber" : " subscribers");
    TableTarget target =
        new TableTarget(MulticastSubscriptionHandler.OWNER, number, cause, entries, List.of());
    context.decision().emit(Topic.UPDATE_JOURNAL, target);
    context.put(TARGET_ROW, target);
    sent = rules;
    phases = next;
  }

  private int phaseOf(RuleKey key) {
    Integer before = phases.get(key);
    if (before == null) {
      return 0;
    }
    return progress.getFailed() ? before + 1 : 1;
  }

  private void saveProgress(Publication.Builder next, PolicyEventContext context) {
    Publication built = next.build();
    if (!built.equals(progress)) {
      progress = built;
      context.put(PROGRESS_ROW, built);
    }
  }
}
