package io.interlock.bench.tcam;

import io.interlock.records.OperationKind;
import io.interlock.schemas.table.AccessTables;
import io.interlock.update.tcam.Batch;
import io.interlock.update.tcam.Best;
import io.interlock.update.tcam.Box;
import io.interlock.update.tcam.TcamRule;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * An access list that keeps changing: random rules of a rule set are added and removed, and the
 * rules that are present keep the order of the set.
 */
final class AccessListChurn {
  private final List<Box> all;
  private final Random random;
  private final List<Box> present;
  private final List<Box> absent;
  private final SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());

  AccessListChurn(List<Box> all, int absentCount, long seed) {
    this.all = all;
    random = new Random(seed);
    present = new ArrayList<>(all);
    Collections.shuffle(present, random);
    absent = take(present, absentCount);
  }

  List<Box> list() {
    Set<Box> missing = new HashSet<>(absent);
    return all.stream().filter(box -> !missing.contains(box)).toList();
  }

  void change(int inserts, int deletes) {
    Collections.shuffle(present, random);
    Collections.shuffle(absent, random);
    List<Box> arriving = take(absent, inserts);
    absent.addAll(take(present, deletes));
    present.addAll(arriving);
  }

  /** Takes the table to the list as it now is, hitless, as the pipeline would. */
  Batch install() {
    List<TcamRule> rules = list().stream().map(box -> new TcamRule(box, List.of())).toList();
    Batch batch = Best.plan(table, rules, AccessTables.MOST_ENTRIES, true);
    for (Batch.Operation operation : batch.operations()) {
      if (operation.kind() == OperationKind.DELETE) {
        table.remove(operation.priority());
      } else {
        table.put(operation.priority(), operation.rule());
      }
    }
    return batch;
  }

  /** What is installed, highest priority first. */
  List<Box> installed() {
    return table.values().stream().map(TcamRule::box).toList();
  }

  private static List<Box> take(List<Box> from, int count) {
    List<Box> tail = from.subList(from.size() - count, from.size());
    List<Box> taken = new ArrayList<>(tail);
    tail.clear();
    return taken;
  }
}
