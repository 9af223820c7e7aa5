package io.interlock.update.tcam;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.OperationKind;
import io.interlock.schemas.table.PrioritySortedTcam;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A simulated TCAM whose rules cover only 64 distinct packets, so that every packet can be checked
 * after every operation.
 */
final class VerifyingTcamSimulator {
  private static final int SIDE = 8;
  private static final List<FiveTupleRanges> PACKETS = packets();

  final SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());
  private final PrioritySortedTcam slots = new PrioritySortedTcam();
  private final int capacity;

  VerifyingTcamSimulator(int capacity) {
    this.capacity = capacity;
  }

  static TcamRule rule(int left, int right, int top, int bottom, long verdict) {
    return new TcamRule(
        FiveTupleRanges.ALL.with(Field.IPV4_SRC, left, right).with(Field.DST_PORT, top, bottom),
        List.of(new Action(ActionKind.OUTPUT, verdict, null)));
  }

  /** The list after some inserts, deletes, swaps and changes of action. */
  static List<TcamRule> edited(List<TcamRule> old, int edits, int maxRules, Random random) {
    List<TcamRule> list = new ArrayList<>(old);
    for (int edit = 0; edit < edits; edit++) {
      int kind = list.isEmpty() ? 0 : random.nextInt(10);
      int at = random.nextInt(Math.max(1, list.size()));
      TcamRule made = randomRule(random);
      if (kind < 5) {
        if (list.size() < maxRules
            && list.stream().noneMatch(r -> r.ranges().equals(made.ranges()))) {
          list.add(random.nextInt(list.size() + 1), made);
        }
      } else if (kind < 8) {
        list.remove(at);
      } else if (kind == 8) {
        Collections.swap(list, at, random.nextInt(list.size()));
      } else {
        list.set(at, new TcamRule(list.get(at).ranges(), made.actions()));
      }
    }
    return list;
  }

  /** Whether some packet is in both. It shares no code with the index that it checks. */
  static boolean overlap(FiveTupleRanges one, FiveTupleRanges other) {
    for (Field field : FiveTupleRanges.FIELDS) {
      if (one.low(field) > other.high(field) || other.low(field) > one.high(field)) {
        return false;
      }
    }
    return true;
  }

  static TcamRule randomRule(Random random) {
    int left = random.nextInt(SIDE);
    int top = random.nextInt(SIDE);
    int most = random.nextInt(4) == 0 ? SIDE : 2;
    return rule(
        left,
        Math.min(SIDE - 1, left + random.nextInt(most)),
        top,
        Math.min(SIDE - 1, top + random.nextInt(most)),
        random.nextLong());
  }

  void load(int priority, TcamRule rule) {
    assertThat(table.put(priority, rule)).isNull();
    slots.insert(priority, capacity);
  }

  /**
   * Applies and checks each operation, and returns the writes that a priority-sorted table needs
   * for them.
   */
  int apply(
      List<TcamUpdateBatch.EntryOperation> operations, List<TcamRule> target, boolean hitless) {
    List<Object> before = verdicts(table.values());
    List<Object> after = verdicts(target);
    int writes = 0;
    for (TcamUpdateBatch.EntryOperation operation : operations) {
      writes += applyOne(operation);
      List<Object> now = hitless ? verdicts(table.values()) : List.of();
      for (int packet = 0; packet < now.size(); packet++) {
        Object verdict = now.get(packet);
        if (!verdict.equals(before.get(packet)) && !verdict.equals(after.get(packet))) {
          throw new AssertionError(PACKETS.get(packet) + " gets neither verdict: " + operation);
        }
      }
    }
    return writes;
  }

  boolean holds(List<TcamRule> list) {
    return table.size() == list.size() && verdicts(table.values()).equals(verdicts(list));
  }

  private int applyOne(TcamUpdateBatch.EntryOperation operation) {
    int priority = operation.priority();
    assertThat(priority).isBetween(1, 65_535);
    if (operation.kind() == OperationKind.INSERT) {
      assertThat(table.put(priority, operation.rule())).isNull();
      assertThat(table.size()).isLessThanOrEqualTo(capacity);
      return slots.insert(priority, capacity);
    }
    assertThat(table.get(priority).ranges()).isEqualTo(operation.rule().ranges());
    if (operation.kind() == OperationKind.MODIFY) {
      table.put(priority, operation.rule());
      return 1;
    }
    table.remove(priority);
    slots.delete(priority);
    return 0;
  }

  /** The rule that each packet matches first. Every rule counts as a different verdict. */
  private static List<Object> verdicts(Collection<TcamRule> rules) {
    List<Object> verdicts = new ArrayList<>();
    for (FiveTupleRanges packet : PACKETS) {
      Object verdict = "none";
      for (TcamRule rule : rules) {
        if (overlap(rule.ranges(), packet)) {
          verdict = rule;
          break;
        }
      }
      verdicts.add(verdict);
    }
    return verdicts;
  }

  private static List<FiveTupleRanges> packets() {
    List<FiveTupleRanges> packets = new ArrayList<>();
    for (int cell = 0; cell < SIDE * SIDE; cell++) {
      packets.add(rule(cell / SIDE, cell / SIDE, cell % SIDE, cell % SIDE, 0).ranges());
    }
    return packets;
  }
}
