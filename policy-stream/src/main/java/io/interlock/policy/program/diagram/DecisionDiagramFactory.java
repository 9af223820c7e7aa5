package io.interlock.policy.program.diagram;

import io.interlock.policy.program.language.CompilerWorkBudget;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Builds and combines decision diagrams, creating each distinct one only once. Operations descend
 * through their operands together and memoize results, as in "Graph-Based Algorithms for Boolean
 * Function Manipulation" (Bryant).
 *
 * @param <T> the values at the leaves
 */
public final class DecisionDiagramFactory<T> {
  /** Bounds memory, as the budget bounds time. */
  private static final int MAX_NODES = 1_500_000;

  private static final long[] NO_RANGES = {};

  /**
   * The base case of a walk: returns the result for some operands, or null to descend further. It
   * must return a result when all operands are leaves.
   */
  @FunctionalInterface
  public interface BaseCase<S, T> {
    @Nullable DecisionDiagram<T> resultFor(List<DecisionDiagram<S>> operands);
  }

  private final CompilerWorkBudget budget;
  private final Map<T, DecisionDiagram<T>> leaves = new HashMap<>();
  private final Map<List<Object>, DecisionDiagram<T>> nodes = new HashMap<>();

  public DecisionDiagramFactory(CompilerWorkBudget budget) {
    this.budget = budget;
  }

  public DecisionDiagram<T> leaf(T value) {
    return leaves.computeIfAbsent(
        value,
        unused ->
            new DecisionDiagram<>(nextNumber(), DecisionDiagram.LEAF, NO_RANGES, List.of(), value));
  }

  /**
   * A diagram that tests a level and follows one child for each range. The children may test any
   * levels; the result is put back in level order.
   */
  public DecisionDiagram<T> branch(int level, long[] starts, List<DecisionDiagram<T>> children) {
    budget.spend(children.size());
    int top = topLevel(children);
    if (top > level) {
      return node(level, starts, children);
    }
    List<DecisionDiagram<T>> ordered = new ArrayList<>();
    long[] cuts = rangeStarts(children, top, top == level ? starts : NO_RANGES);
    for (long cut : cuts) {
      ordered.add(
          top == level
              ? below(children.get(DecisionDiagram.rangeOf(starts, cut)), level, cut)
              : branch(level, starts, allBelow(children, top, cut)));
    }
    return node(top, cuts, ordered);
  }

  /** Applies a function to the values that the operands have for each packet. */
  public <S> DecisionDiagram<T> combine(
      List<DecisionDiagram<S>> operands, Function<List<S>, T> function) {
    return expand(operands, values -> leaf(function.apply(values)));
  }

  public <S> DecisionDiagram<T> map(DecisionDiagram<S> operand, Function<S, T> function) {
    return combine(List.of(operand), values -> function.apply(values.get(0)));
  }

  /** As {@link #combine}, for a function whose result may depend on the packet again. */
  public <S> DecisionDiagram<T> expand(
      List<DecisionDiagram<S>> operands, Function<List<S>, DecisionDiagram<T>> function) {
    return walk(
        operands,
        parts -> {
          if (topLevel(parts) != DecisionDiagram.LEAF) {
            return null;
          }
          List<S> values = new ArrayList<>(parts.size());
          parts.forEach(part -> values.add(part.value()));
          return function.apply(values);
        });
  }

  /** The first result where the condition has the wanted value, and the second elsewhere. */
  public DecisionDiagram<T> choose(
      DecisionDiagram<T> condition,
      T wanted,
      DecisionDiagram<T> then,
      DecisionDiagram<T> otherwise) {
    return walk(
        List.of(condition, then, otherwise),
        parts -> {
          boolean settled = parts.get(0).isLeaf() || parts.get(1).equals(parts.get(2));
          return settled ? parts.get(parts.get(0).isAlways(wanted) ? 1 : 2) : null;
        });
  }

  /** The diagram for packets that have this value at a level. */
  public DecisionDiagram<T> restrict(DecisionDiagram<T> diagram, int level, long point) {
    return walk(
        List.of(diagram),
        parts -> parts.get(0).level() < level ? null : below(parts.get(0), level, point));
  }

  /** Descends through all operands together until the base case gives a result. */
  public <S> DecisionDiagram<T> walk(List<DecisionDiagram<S>> operands, BaseCase<S, T> baseCase) {
    return walk(operands, baseCase, new HashMap<>());
  }

  private <S> DecisionDiagram<T> walk(
      List<DecisionDiagram<S>> operands,
      BaseCase<S, T> baseCase,
      Map<List<DecisionDiagram<S>>, DecisionDiagram<T>> seen) {
    budget.spend(operands.size());
    DecisionDiagram<T> result = seen.get(operands);
    if (result != null) {
      return result;
    }
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    result = baseCase.resultFor(operands);
    if (result == null) {
      int top = topLevel(operands);
      long[] cuts = rangeStarts(operands, top, NO_RANGES);
      List<DecisionDiagram<T>> children = new ArrayList<>(cuts.length);
      for (long cut : cuts) {
        children.add(walk(allBelow(operands, top, cut), baseCase, seen));
      }
      result = branch(top, cuts, children);
    }
    seen.put(operands, result);
    return result;
  }

  private DecisionDiagram<T> node(int level, long[] starts, List<DecisionDiagram<T>> children) {
    long[] kept = new long[starts.length];
    List<DecisionDiagram<T>> distinct = new ArrayList<>();
    for (int range = 0; range < starts.length; range++) {
      if (range == 0 || !children.get(range).equals(children.get(range - 1))) {
        kept[distinct.size()] = starts[range];
        distinct.add(children.get(range));
      }
    }
    if (distinct.size() == 1) {
      return distinct.get(0);
    }
    long[] ranges = Arrays.copyOf(kept, distinct.size());
    List<DecisionDiagram<T>> targets = List.copyOf(distinct);
    return nodes.computeIfAbsent(
        List.of(level, LongBuffer.wrap(ranges), targets),
        unused -> new DecisionDiagram<>(nextNumber(), level, ranges, targets, null));
  }

  private int nextNumber() {
    int number = leaves.size() + nodes.size();
    if (number >= MAX_NODES) {
      throw budget.tooLarge("its decision graph needs more than " + MAX_NODES + " nodes");
    }
    return number;
  }

  private static <S> int topLevel(List<DecisionDiagram<S>> diagrams) {
    int top = DecisionDiagram.LEAF;
    for (DecisionDiagram<S> diagram : diagrams) {
      top = Math.min(top, diagram.level());
    }
    return top;
  }

  /** Every point where a range starts, in the diagrams that test the level or in the extra list. */
  private <S> long[] rangeStarts(List<DecisionDiagram<S>> diagrams, int level, long[] extra) {
    long[] all = extra;
    for (DecisionDiagram<S> diagram : diagrams) {
      if (diagram.level() == level) {
        all = all.length == 0 ? diagram.starts() : union(all, diagram.starts());
        budget.spend(all.length / CompilerWorkBudget.LOOKUP_STEPS);
      }
    }
    return all;
  }

  private static long[] union(long[] one, long[] other) {
    long[] merged = new long[one.length + other.length];
    int size = 0;
    for (int left = 0, right = 0; left < one.length || right < other.length; size++) {
      long fromLeft = left < one.length ? one[left] : Long.MAX_VALUE;
      long fromRight = right < other.length ? other[right] : Long.MAX_VALUE;
      merged[size] = Math.min(fromLeft, fromRight);
      left += fromLeft <= fromRight ? 1 : 0;
      right += fromRight <= fromLeft ? 1 : 0;
    }
    return Arrays.copyOf(merged, size);
  }

  private static <S> List<DecisionDiagram<S>> allBelow(
      List<DecisionDiagram<S>> diagrams, int level, long point) {
    List<DecisionDiagram<S>> parts = new ArrayList<>(diagrams.size());
    for (DecisionDiagram<S> diagram : diagrams) {
      parts.add(below(diagram, level, point));
    }
    return parts;
  }

  private static <S> DecisionDiagram<S> below(DecisionDiagram<S> diagram, int level, long point) {
    return diagram.level() == level ? diagram.childAt(point) : diagram;
  }
}
