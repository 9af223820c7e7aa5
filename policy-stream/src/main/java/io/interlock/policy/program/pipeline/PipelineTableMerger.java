package io.interlock.policy.program.pipeline;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Merges a pipeline of one table for each statement into at most k tables, with the fewest rules
 * and then the fewest tables. A table can compute everything that follows from its inputs at no
 * extra cost. So the search adds one table at a time, and keeps the cheapest way to reach each set
 * of finished statements.
 *
 * <p>In the thesis (see {@link MergedTablePipeline}) a later table has to read what an earlier one
 * computed. Reading the operands again can be cheaper, so here a table's inputs are a minimum cut
 * between the header fields and the variables that it needs.
 */
public final class PipelineTableMerger {
  private static final int MAX_DRAFTS = 2000;
  private static final int MAX_CHOICES = 256;

  /** The most statements looked at, over the whole search. */
  private static final long MAX_WORK = 200_000_000;

  /** What one vertex of a cut costs, in statements looked at. */
  private static final int CUT_WORK = 200;

  /**
   * Tables, and what they cost.
   *
   * @param tables the inputs of each, and the variables that it is the first to compute
   * @param exhaustive false if the search was cut short, so that a better design may exist
   */
  public record TableDesign(
      List<TablePerStatementPipeline.StatementBlock> tables, double rules, boolean exhaustive) {}

  /**
   * A partial design: the variables that each table so far needs, the statements that those tables
   * finish, and their total rules.
   */
  private record PartialDesign(List<BitSet> needs, BitSet finished, double rules) {
    static PartialDesign empty() {
      return new PartialDesign(List.of(), new BitSet(), 0);
    }
  }

  private final TablePerStatementPipeline pipeline;
  private final List<TablePerStatementPipeline.StatementBlock> statements;
  private final List<List<Integer>> operands = new ArrayList<>();
  private final int[] producer;
  private final MinimumVertexCut<Integer> graph;
  private final Map<BitSet, BitSet> cuts = new HashMap<>();
  private final Map<BitSet, Double> cheapest = new HashMap<>();
  private PartialDesign best = PartialDesign.empty();
  private boolean exhaustive = true;
  private long work;

  private PipelineTableMerger(TablePerStatementPipeline pipeline) {
    this.pipeline = pipeline;
    statements = pipeline.statements();
    producer = new int[pipeline.sizes().size()];
    Arrays.fill(producer, -1);
    for (int place = 0; place < statements.size(); place++) {
      operands.add(statements.get(place).inputs().stream().boxed().toList());
      for (int output : statements.get(place).outputs().stream().toArray()) {
        producer[output] = place;
      }
    }
    graph =
        new MinimumVertexCut<>(
            variable -> operands.get(producer[variable]), pipeline.sizes()::get, Integer::compare);
  }

  public static TableDesign merge(TablePerStatementPipeline pipeline, int maxTables) {
    PipelineTableMerger merger = new PipelineTableMerger(pipeline);
    merger.best = merger.completed(PartialDesign.empty());
    List<PartialDesign> drafts = List.of(PartialDesign.empty());
    for (int tables = 1; tables < maxTables && !drafts.isEmpty(); tables++) {
      drafts = merger.extend(drafts);
    }
    return new TableDesign(merger.tablesOf(merger.best), merger.best.rules(), merger.exhaustive);
  }

  /**
   * Adds one table to each partial design in every useful way. Each result is also completed with
   * one last table, to see whether it beats the best design.
   */
  private List<PartialDesign> extend(List<PartialDesign> drafts) {
    Map<BitSet, PartialDesign> longer = new LinkedHashMap<>();
    Map<BitSet, Double> totals = new HashMap<>();
    for (PartialDesign draft : drafts) {
      BitSet[] supports = supports(draft.finished());
      for (BitSet need : choices(supports, draft.rules())) {
        PartialDesign next = add(draft, need, supports);
        if (next.rules() < cheapest.getOrDefault(next.finished(), Double.POSITIVE_INFINITY)
            && hasWorkLeft()) {
          cheapest.put(next.finished(), next.rules());
          longer.put(next.finished(), next);
          PartialDesign whole = completed(next);
          totals.put(next.finished(), whole.rules());
          best = whole.rules() < best.rules() ? whole : best;
        }
      }
      if (!hasWorkLeft()) {
        return List.of();
      }
    }
    List<PartialDesign> open =
        longer.values().stream()
            .filter(draft -> draft.rules() < best.rules())
            .sorted(Comparator.comparingDouble(draft -> totals.getOrDefault(draft.finished(), 0.0)))
            .toList();
    exhaustive &= open.size() <= MAX_DRAFTS;
    return open.subList(0, Math.min(open.size(), MAX_DRAFTS));
  }

  private boolean hasWorkLeft() {
    exhaustive &= work <= MAX_WORK;
    return work <= MAX_WORK;
  }

  /**
   * For each unfinished statement, its support: the already available variables that it depends on,
   * directly or not.
   */
  private BitSet[] supports(BitSet finished) {
    work += statements.size();
    BitSet[] supports = new BitSet[statements.size()];
    for (int place = 0; place < supports.length; place++) {
      supports[place] = new BitSet();
      for (int input : finished.get(place) ? List.<Integer>of() : operands.get(place)) {
        if (producer[input] < 0 || finished.get(producer[input])) {
          supports[place].set(input);
        } else {
          supports[place].or(supports[producer[input]]);
        }
      }
    }
    return supports;
  }

  /**
   * The candidate inputs for the next table: the unions of supports that could still beat the best
   * design.
   */
  private List<BitSet> choices(BitSet[] supports, double rulesSoFar) {
    List<BitSet> choices = new ArrayList<>(List.of(new BitSet()));
    Set<BitSet> seen = new HashSet<>(choices);
    List<BitSet> distinct = Arrays.stream(supports).distinct().toList();
    for (int place = 0; place < choices.size(); place++) {
      work += distinct.size();
      for (BitSet support : distinct) {
        BitSet union = (BitSet) choices.get(place).clone();
        union.or(support);
        if (seen.add(union) && hasWorkLeft() && rulesSoFar + rulesFor(union) < best.rules()) {
          choices.add(union);
        }
      }
      if (choices.size() > MAX_CHOICES) {
        exhaustive = false;
        break;
      }
    }
    return choices.subList(1, choices.size());
  }

  private PartialDesign add(PartialDesign draft, BitSet need, BitSet[] supports) {
    work += statements.size();
    BitSet others = new BitSet();
    others.set(0, producer.length);
    others.andNot(need);
    BitSet finished = new BitSet();
    for (int place = 0; place < supports.length; place++) {
      finished.set(place, !supports[place].intersects(others));
    }
    List<BitSet> needs = new ArrayList<>(draft.needs());
    needs.add(need);
    return new PartialDesign(needs, finished, draft.rules() + rulesFor(need));
  }

  private PartialDesign completed(PartialDesign draft) {
    BitSet[] supports = supports(draft.finished());
    BitSet all = new BitSet();
    Arrays.stream(supports).forEach(all::or);
    return all.isEmpty() && !draft.needs().isEmpty() ? draft : add(draft, all, supports);
  }

  private double rulesFor(BitSet need) {
    return pipeline.rulesFor(inputsFor(need));
  }

  /** The cheapest variables from which the needed ones follow. */
  private BitSet inputsFor(BitSet need) {
    return cuts.computeIfAbsent(
        need,
        unused -> {
          work += (long) CUT_WORK * need.length();
          BitSet inputs = new BitSet();
          graph
              .between(variable -> producer[variable] < 0, need.stream().boxed().toList())
              .forEach(inputs::set);
          return inputs;
        });
  }

  private List<TablePerStatementPipeline.StatementBlock> tablesOf(PartialDesign design) {
    List<TablePerStatementPipeline.StatementBlock> tables = new ArrayList<>();
    PartialDesign draft = PartialDesign.empty();
    for (BitSet need : design.needs()) {
      PartialDesign next = add(draft, need, supports(draft.finished()));
      BitSet outputs = new BitSet();
      for (int place : next.finished().stream().toArray()) {
        if (!draft.finished().get(place)) {
          outputs.or(statements.get(place).outputs());
        }
      }
      tables.add(new TablePerStatementPipeline.StatementBlock(inputsFor(need), outputs, 0));
      draft = next;
    }
    return tables;
  }
}
