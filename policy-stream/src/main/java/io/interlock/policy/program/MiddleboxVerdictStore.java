package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import io.interlock.records.FiveTuple;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.HeldVerdict;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.avro.specific.SpecificRecord;

/** The verdicts that middleboxes have given, and which of them the switches have confirmed. */
final class MiddleboxVerdictStore {
  /**
   * Beyond this many verdicts the oldest is withdrawn, and its flow goes through the middlebox
   * again.
   */
  static final int MAX_HELD = 10_000;

  private static final int MAX_NAME_LENGTH = 200;
  private static final String ROW_PREFIX = "verdict/";

  private final SortedMap<String, HeldVerdict> held = new TreeMap<>();
  private final SortedSet<String> unconfirmed = new TreeSet<>();

  /**
   * The keys of the verdicts that are not withdrawn, by the journal offset at which they arrived.
   */
  private final SortedMap<Long, String> byAge = new TreeMap<>();

  MiddleboxVerdictStore(Map<String, SpecificRecord> rows) {
    rows.forEach(
        (key, row) -> {
          if (row instanceof HeldVerdict verdict) {
            index(key, verdict);
          }
        });
  }

  /**
   * Stores a verdict, or withdraws one if it has no word. The target with the given number will be
   * the first to include the change.
   */
  void offer(PolicyEventContext context, Verdict given, long target) {
    String middlebox = given.getMiddlebox();
    if (Math.max(middlebox.length(), given.getWord().orElse("").length()) > MAX_NAME_LENGTH) {
      throw new BadInputException(
          "a verdict, and its middlebox's name, have at most " + MAX_NAME_LENGTH + " characters");
    }
    FiveTuple flow = MiddleboxVerdictRules.canonical(given.getFlow());
    Verdict verdict = new Verdict(middlebox, flow, given.getWord().orElse(null));
    store(context, new HeldVerdict(verdict, context.entry().offset(), target));
    if (byAge.size() > MAX_HELD) {
      Verdict oldest = rowOf(Objects.requireNonNull(byAge.get(byAge.firstKey()))).getVerdict();
      Verdict withdrawn = new Verdict(oldest.getMiddlebox(), oldest.getFlow(), null);
      store(context, new HeldVerdict(withdrawn, context.entry().offset(), target));
    }
  }

  /** Reports to the middleboxes each verdict that a completed target has put into effect. */
  void confirm(PolicyEventContext context, long target) {
    for (String key : List.copyOf(unconfirmed)) {
      HeldVerdict row = rowOf(key);
      if (row.getTarget() <= target) {
        context.decision().emit(Topic.REPORTS, new VerdictApplied(row.getVerdict()));
        if (row.getVerdict().getWord().isPresent()) {
          store(context, new HeldVerdict(row.getVerdict(), row.getOffset(), 0L));
        } else {
          unconfirmed.remove(key);
          held.remove(key);
          context.remove(key);
        }
      }
    }
  }

  boolean allConfirmed() {
    return unconfirmed.isEmpty();
  }

  List<WantedEntry> rulesIn(CompiledProgram program) {
    return held.values().stream()
        .flatMap(row -> MiddleboxVerdictRules.of(program, row.getVerdict()).stream())
        .toList();
  }

  private HeldVerdict rowOf(String key) {
    return Objects.requireNonNull(held.get(key));
  }

  private void store(PolicyEventContext context, HeldVerdict row) {
    FiveTuple flow = row.getVerdict().getFlow();
    String key =
        ROW_PREFIX
            + List.of(
                flow.getSrcIp(),
                flow.getDstIp(),
                flow.getProto(),
                flow.getSrcPort(),
                flow.getDstPort(),
                row.getVerdict().getMiddlebox());
    index(key, row);
    context.put(key, row);
  }

  private void index(String key, HeldVerdict row) {
    HeldVerdict replaced = held.put(key, row);
    if (replaced != null) {
      byAge.remove(replaced.getOffset(), key);
    }
    if (row.getVerdict().getWord().isPresent()) {
      byAge.put(row.getOffset(), key);
    }
    if (row.getTarget() == 0) {
      unconfirmed.remove(key);
    } else {
      unconfirmed.add(key);
    }
  }
}
