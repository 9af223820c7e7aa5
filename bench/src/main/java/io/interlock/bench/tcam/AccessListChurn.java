package io.interlock.bench.tcam;

import io.interlock.records.OperationKind;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.update.tcam.FiveTupleRanges;
import io.interlock.update.tcam.TcamBatchPlanner;
import io.interlock.update.tcam.TcamRule;
import io.interlock.update.tcam.TcamUpdateBatch;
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
  private final List<FiveTupleRanges> all;
  private final Random random;
  private final List<FiveTupleRanges> present;
  private final List<FiveTupleRanges> absent;
  private final SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());

  AccessListChurn(List<FiveTupleRanges> all, int absentCount, long seed) {
    this.all = all;
    random = new Random(seed);
    present = new ArrayList<>(all);
    Collections.shuffle(present, random);
    absent = take(present, absentCount);
  }

  List<FiveTupleRanges> list() {
    Set<FiveTupleRanges> missing = new HashSet<>(absent);
    return all.stream().filter(ranges -> !missing.contains(ranges)).toList();
  }

  void change(int inserts, int deletes) {
    Collections.shuffle(present, random);
    Collections.shuffle(absent, random);
    List<FiveTupleRanges> arriving = take(absent, inserts);
    absent.addAll(take(present, deletes));
    present.addAll(arriving);
  }

  /** Takes the table to the list as it now is, hitless, as the pipeline would. */
  TcamUpdateBatch install() {
    List<TcamRule> rules = list().stream().map(ranges -> new TcamRule(ranges, List.of())).toList();
    TcamUpdateBatch batch =
        TcamBatchPlanner.plan(table, rules, AccessTableConventions.MAX_ENTRIES, true);
    for (TcamUpdateBatch.EntryOperation operation : batch.operations()) {
      if (operation.kind() == OperationKind.DELETE) {
        table.remove(operation.priority());
      } else {
        table.put(operation.priority(), operation.rule());
      }
    }
    return batch;
  }

  /** What is installed, highest priority first. */
  List<FiveTupleRanges> installed() {
    return table.values().stream().map(TcamRule::ranges).toList();
  }

  private static List<FiveTupleRanges> take(List<FiveTupleRanges> from, int count) {
    List<FiveTupleRanges> tail = from.subList(from.size() - count, from.size());
    List<FiveTupleRanges> taken = new ArrayList<>(tail);
    tail.clear();
    return taken;
  }
}
