package io.interlock.policy.program.network;

import io.interlock.policy.program.dataflow.Meaning;
import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Ruling;
import io.interlock.policy.program.language.Value.Middlebox;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongFunction;

/**
 * Turns the lowest levels of a decision graph, which test verdicts, into trees that consult the
 * middleboxes in the order that the program calls them.
 */
final class Inquiries {
  private final Meaning meaning;
  private final Budget budget;
  private final Diagrams<Ruling> rulings;

  private Inquiries(Meaning meaning, Budget budget) {
    this.meaning = meaning;
    this.budget = budget;
    rulings = new Diagrams<>(budget);
  }

  /** A decision graph that tests only header fields, and has such a tree at each leaf. */
  static Diagram<Inquiry> of(Meaning meaning, Budget budget) {
    Inquiries inquiries = new Inquiries(meaning, budget);
    Diagrams<Inquiry> graphs = new Diagrams<>(budget);
    return graphs.walk(
        List.of(meaning.rulings()),
        parts ->
            parts.get(0).level() < Meaning.VERDICT_LEVEL
                ? null
                : graphs.leaf(inquiries.inquiry(parts.get(0), 0)));
  }

  private Inquiry inquiry(Diagram<Ruling> foot, int depth) {
    // Until the next verdict is known, every outcome has called the same middleboxes.
    Ruling sample = foot.valueAt(level -> 0);
    if (sample.middleboxes().size() == depth) {
      return new Inquiry.Decided(sample.ending());
    }
    if (depth == ProgramTables.STATE_TABLES) {
      throw budget.tooLarge("a packet can meet more than " + depth + " middleboxes");
    }
    Middlebox middlebox = sample.middleboxes().get(depth);
    int level = Meaning.VERDICT_LEVEL + meaning.middleboxes().indexOf(middlebox);
    NavigableSet<Long> starts = new TreeSet<>(List.of(0L));
    for (Diagram<Ruling> node : foot.nodes()) {
      if (node.level() == level) {
        Arrays.stream(node.starts()).forEach(starts::add);
      }
    }
    LongFunction<Inquiry> sequel = word -> inquiry(rulings.restrict(foot, level, word), depth + 1);
    Inquiry otherwise = sequel.apply(starts.last());
    SortedMap<String, Inquiry> branches = new TreeMap<>();
    for (long start : starts.headSet(starts.last())) {
      Inquiry next = sequel.apply(start);
      if (!next.equals(otherwise)) {
        int end = Objects.requireNonNull(starts.higher(start)).intValue();
        budget.spend(Budget.LOOKUP_STEPS * (end - start));
        meaning.verdicts().subList((int) start, end).forEach(word -> branches.put(word, next));
      }
    }
    return new Inquiry.Asked(middlebox, depth, branches, otherwise);
  }
}
