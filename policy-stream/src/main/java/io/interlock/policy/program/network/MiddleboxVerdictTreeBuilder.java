package io.interlock.policy.program.network;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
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
final class MiddleboxVerdictTreeBuilder {
  private final ProgramAnalysis analysis;
  private final CompilerWorkBudget budget;
  private final DecisionDiagramFactory<ProgramPacketDecision> diagrams;

  private MiddleboxVerdictTreeBuilder(ProgramAnalysis analysis, CompilerWorkBudget budget) {
    this.analysis = analysis;
    this.budget = budget;
    diagrams = new DecisionDiagramFactory<>(budget);
  }

  /** A decision graph that tests only header fields, and has such a tree at each leaf. */
  static DecisionDiagram<MiddleboxVerdictTree> of(
      ProgramAnalysis analysis, CompilerWorkBudget budget) {
    MiddleboxVerdictTreeBuilder builder = new MiddleboxVerdictTreeBuilder(analysis, budget);
    DecisionDiagramFactory<MiddleboxVerdictTree> graphs = new DecisionDiagramFactory<>(budget);
    return graphs.walk(
        List.of(analysis.decisions()),
        parts ->
            parts.get(0).level() < ProgramAnalysis.VERDICT_LEVEL
                ? null
                : graphs.leaf(builder.treeOf(parts.get(0), 0)));
  }

  private MiddleboxVerdictTree treeOf(
      DecisionDiagram<ProgramPacketDecision> verdictGraph, int depth) {
    // Until the next verdict is known, every outcome has called the same middleboxes.
    ProgramPacketDecision sample = verdictGraph.valueAt(level -> 0);
    if (sample.middleboxes().size() == depth) {
      return new MiddleboxVerdictTree.ResultLeaf(sample.result());
    }
    if (depth == ProgramTableLayout.STATE_TABLES) {
      throw budget.tooLarge("a packet can meet more than " + depth + " middleboxes");
    }
    Middlebox middlebox = sample.middleboxes().get(depth);
    int level = ProgramAnalysis.VERDICT_LEVEL + analysis.middleboxes().indexOf(middlebox);
    NavigableSet<Long> starts = new TreeSet<>(List.of(0L));
    for (DecisionDiagram<ProgramPacketDecision> node : verdictGraph.nodes()) {
      if (node.level() == level) {
        Arrays.stream(node.starts()).forEach(starts::add);
      }
    }
    LongFunction<MiddleboxVerdictTree> subtree =
        word -> treeOf(diagrams.restrict(verdictGraph, level, word), depth + 1);
    MiddleboxVerdictTree otherwise = subtree.apply(starts.last());
    SortedMap<String, MiddleboxVerdictTree> branches = new TreeMap<>();
    for (long start : starts.headSet(starts.last())) {
      MiddleboxVerdictTree next = subtree.apply(start);
      if (!next.equals(otherwise)) {
        int end = Objects.requireNonNull(starts.higher(start)).intValue();
        budget.spend(CompilerWorkBudget.LOOKUP_STEPS * (end - start));
        analysis.verdicts().subList((int) start, end).forEach(word -> branches.put(word, next));
      }
    }
    return new MiddleboxVerdictTree.VerdictNode(middlebox, depth, branches, otherwise);
  }
}
