package io.interlock.policy.multicast;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.UpdateFailureCause;
import io.interlock.policy.multicast.MulticastRuleCompiler.RuleKey;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.Streams;
import io.interlock.records.Switch;
import io.interlock.records.TableTarget;
import io.interlock.records.UpdateReport;
import io.interlock.records.WantedEntry;
import io.interlock.records.multicast.Publication;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;

/**
 * Sends the multicast rules to the scheduler, one target at a time. Changes that come during an
 * update go into the next target, so that many moving subscribers cannot keep superseding an update
 * before it ends. Only a new view supersedes an update, which may be waiting for approval or
 * paused.
 *
 * <p>The phases of a target ensure that no receiver misses a packet. New rules are installed first,
 * and get no traffic until existing rules are changed to send them some. Existing rules may change
 * in any order, since both the old and the new form of a stop's rule serve every receiver
 * downstream that remains. A change of topology can change the trees themselves. The rules then get
 * a new generation of addresses, and each stream switches over at its source.
 *
 * <p>After a target that was not completed, any rule may be missing, or carry traffic in an older
 * form. The rules are then written from the leaves of each tree to its source, which is slower but
 * safe whatever the switches hold.
 */
final class MulticastRulePublisher {
  static final long RETRY_MS = 5000;

  private static final String PROGRESS_ROW = "publication";
  private static final String TARGET_ROW = "target";

  /** Above every height in a tree. */
  private static final int DOWN_SWITCH_PHASE = 10_000;

  private Publication progress;
  private Map<RuleKey, Rule> sent = new LinkedHashMap<>();

  /**
   * Rules on switches that are down. They stay in the target, so that no update fails for want of
   * deleting them.
   */
  private List<WantedEntry> stranded = new ArrayList<>();

  MulticastRulePublisher(SortedMap<String, SpecificRecord> rows) {
    progress =
        (Publication)
            rows.getOrDefault(
                PROGRESS_ROW,
                new Publication(0L, 0L, 0, false, false, false, false, null, List.of()));
    if (rows.get(TARGET_ROW) instanceof TableTarget target) {
      for (WantedEntry entry : target.getEntries()) {
        if (entry.getPhase() == DOWN_SWITCH_PHASE) {
          stranded.add(entry);
        } else {
          sent.put(RuleKey.of(entry.getSwitchId(), entry.rule()), entry.rule());
        }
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

  /** Sends again a target that was stored before the checker was told of targets. */
  void noteRestart(PolicyEventContext context) {
    if (!sent.isEmpty() && progress.getGenerations().isEmpty()) {
      saveProgress(Publication.newBuilder(progress).setStale(true).setExpired(true), context);
    }
  }

  /**
   * Notes a report of this owner, and returns whether it is about the last target. A shadowed
   * target is reported again when the mode ends, unless a newer one has been sent by then.
   */
  boolean noteReport(UpdateReport report, PolicyEventContext context) {
    Outcome outcome = report.getOutcome();
    Publication.Builder next = Publication.newBuilder(progress);
    StreamGenerationHistory generations = StreamGenerationHistory.of(progress);
    if (report.getOperations() > 0 || outcome == Outcome.FAILED) {
      generations = generations.partlyWritten(report.getTarget());
    }
    boolean isLast = report.getTarget() == progress.getNumber();
    if (isLast) {
      next.setAwaited(false).setFailed(outcome != Outcome.COMPLETED);
      if (isInEffect(report, context)) {
        generations = generations.switchedOver();
      } else if (outcome != Outcome.SHADOWED) {
        next.setRetryMs(context.entry().timeMs() + RETRY_MS);
      }
    }
    saveProgress(next.setGenerations(generations.uses()), context);
    return isLast;
  }

  /**
   * Whether all the rules of the last target are written. No tree has a switch that is down, so
   * such a switch holds up only deletes, which the scheduler makes when it is back.
   */
  static boolean isInEffect(UpdateReport report, PolicyEventContext context) {
    return report.getOutcome() == Outcome.COMPLETED
        || UpdateFailureCause.of(report, context.network()) == UpdateFailureCause.SWITCH_DOWN;
  }

  /** Returns whether it is time to try again after a failure, and otherwise asks to be woken. */
  boolean beginRetry(PolicyEventContext context) {
    Long dueMs = progress.getRetryMs().orElse(null);
    if (dueMs == null || progress.getAwaited()) {
      return false;
    }
    if (dueMs > context.entry().timeMs()) {
      context.decision().wakeAt(dueMs);
      return false;
    }
    saveProgress(
        Publication.newBuilder(progress)
            .setRetryMs(null)
            .setStale(true)
            .setExpired(progress.getExpired() || progress.getFailed()),
        context);
    return true;
  }

  /**
   * Sends a target if the rules have changed or expired, and the last update has ended or the view
   * has just changed. The compiler is given the generation of addresses to use.
   */
  void sendIfStale(
      IntFunction<MulticastRuleCompiler> compiler, int subscribers, PolicyEventContext context) {
    if (!progress.getStale()
        || (progress.getAwaited() && !(context.event() instanceof NetworkView))) {
      return;
    }
    long view = context.view().orElseThrow().getVersion();
    boolean settled = !progress.getAwaited() && !progress.getFailed();
    Publication.Builder next = Publication.newBuilder(progress).setStale(false).setExpired(false);
    StreamGenerationHistory generations = StreamGenerationHistory.of(progress);
    MulticastRuleCompiler rules = compiler.apply(generations.current());
    boolean changed = !rules.rules().equals(sent);
    List<WantedEntry> nowStranded = strandedRules(settled, context);
    if (changed || progress.getExpired() || !nowStranded.equals(stranded)) {
      long number = nextNumber();
      boolean newTrees = changed && view != progress.getView();
      if (newTrees) {
        generations = generations.advanced(number);
        rules = compiler.apply(generations.current());
      }
      next.setNumber(number).setAwaited(true);
      next.setGeneration(generations.current()).setGenerations(generations.uses());
      stranded = nowStranded;
      send(number, rules, settled || newTrees, subscribers, context);
    }
    // Rules of earlier targets may remain, and only new addresses are sure not to clash with them.
    if (settled || changed) {
      next.setView(view);
    }
    if (next.getNumber() > 0) {
      Streams streams =
          new Streams(
              next.getNumber(), rules.trees(), subscribers, sent.size(), rules.baselineRules());
      context.decision().emit(Topic.REPORTS, streams);
    }
    saveProgress(next, context);
  }

  /** Whether a switch that is down is known to hold rules that nobody wants. */
  boolean hasStrandedRules() {
    return !stranded.isEmpty();
  }

  private List<WantedEntry> strandedRules(boolean settled, PolicyEventContext context) {
    Set<String> down =
        context.view().orElseThrow().getTopology().getSwitches().stream()
            .filter(node -> !node.getUp())
            .map(Switch::getId)
            .collect(Collectors.toSet());
    List<WantedEntry> held = new ArrayList<>(stranded);
    held.removeIf(entry -> !down.contains(entry.getSwitchId()));
    sent.forEach(
        (key, rule) -> {
          if (settled && down.contains(key.switchId())) {
            held.add(new WantedEntry(key.switchId(), rule, DOWN_SWITCH_PHASE));
          }
        });
    return held;
  }

  /**
   * @param newRulesAreIdle whether the rules that the last target lacks are sure to get no traffic,
   *     and those that it has are sure to be in place
   */
  private void send(
      long number,
      MulticastRuleCompiler rules,
      boolean newRulesAreIdle,
      int subscribers,
      PolicyEventContext context) {
    List<WantedEntry> entries = new ArrayList<>();
    rules
        .rules()
        .forEach(
            (key, rule) -> {
              boolean live =
                  MulticastStreamAddresses.isGroup(key.address()) || sent.containsKey(key);
              int phase = newRulesAreIdle ? (live ? 1 : 0) : rules.height(key);
              entries.add(new WantedEntry(key.switchId(), rule, phase));
            });
    entries.addAll(stranded);
    String cause =
        "streams for " + subscribers + (subscribers == 1 ? " subscriber" : " subscribers");
    TableTarget target =
        new TableTarget(MulticastSubscriptionHandler.OWNER, number, cause, entries, List.of());
    context.sendTarget(target, context.view().orElseThrow().getVersion(), rules.probes());
    context.put(TARGET_ROW, target);
    sent = rules.rules();
  }

  private void saveProgress(Publication.Builder next, PolicyEventContext context) {
    Publication built = next.build();
    if (!built.equals(progress)) {
      progress = built;
      context.put(PROGRESS_ROW, built);
    }
  }
}
