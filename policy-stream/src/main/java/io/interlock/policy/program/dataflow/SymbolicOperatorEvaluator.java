package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramExpressionOperator;
import io.interlock.policy.program.language.ProgramListValue;
import io.interlock.policy.program.language.ProgramLookupTable;
import io.interlock.policy.program.language.ProgramSourcePosition;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.SymbolicField;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Applies one operator to operands that may be symbolic header fields. It splits a field into
 * ranges within which the result cannot change, and evaluates one value from each. For a comparison
 * or a lookup, the ranges end at its constants. Any other operator is evaluated for every value of
 * the field that can reach this point of the program.
 */
final class SymbolicOperatorEvaluator {
  private static final int MAX_VALUES_TRIED = 1 << 17;

  /**
   * A placeholder result for field values that cannot reach this point of the program. No packet
   * ever gets it.
   */
  private static final EvaluationFault UNREACHED =
      new EvaluationFault(
          new ProgramSourcePosition(1, 1),
          EvaluationFault.Reason.MISSING_KEY,
          "no packet gets here");

  private final ProgramExpressionOperator operator;
  private final ProgramSourcePosition position;
  private final SymbolicExecutionState state;
  private final DecisionDiagramFactory<ProgramValue> diagrams;
  private final CompilerWorkBudget budget;
  private final Map<PacketField, DecisionDiagram<ProgramValue>> reachable =
      new EnumMap<>(PacketField.class);
  private boolean faulted;
  private long valuesTried;

  SymbolicOperatorEvaluator(
      ProgramExpressionOperator operator,
      ProgramSourcePosition position,
      SymbolicExecutionState state,
      DecisionDiagramFactory<ProgramValue> diagrams,
      CompilerWorkBudget budget) {
    this.operator = operator;
    this.position = position;
    this.state = state;
    this.diagrams = diagrams;
    this.budget = budget;
  }

  /** Whether the operator itself has failed for some packet. */
  boolean hasFaulted() {
    return faulted;
  }

  DecisionDiagram<ProgramValue> resultFor(List<ProgramValue> operands) {
    PacketField field = fieldThatMatters(operands);
    if (field == null) {
      ProgramValue result = operator.apply(operands, position, budget);
      faulted |= result instanceof EvaluationFault && !operands.contains(result);
      return diagrams.leaf(result);
    }
    long[] starts = rangeStarts(field, operands).orElse(null);
    return starts != null ? byRanges(field, starts, operands) : byValues(field, operands);
  }

  /**
   * A symbolic field whose value the result depends on, or null. A field that is only passed along
   * inside a tuple does not count.
   */
  private @Nullable PacketField fieldThatMatters(List<ProgramValue> operands) {
    boolean passesFirstAlong =
        switch (operator) {
          case INDEX, LENGTH, ITEMS, UNPACK -> operands.get(0) instanceof ProgramListValue;
          default -> false;
        };
    if (operator == ProgramExpressionOperator.LIST
        || operands.stream().anyMatch(EvaluationFault.class::isInstance)) {
      return null;
    }
    for (ProgramValue operand : operands.subList(passesFirstAlong ? 1 : 0, operands.size())) {
      if (operand.symbolicField() != null) {
        return operand.symbolicField();
      }
    }
    return null;
  }

  /**
   * The starts of the ranges for a comparison or lookup against a constant; empty for any other
   * operation.
   */
  private Optional<long[]> rangeStarts(PacketField field, List<ProgramValue> operands) {
    List<ProgramValue> open =
        operands.stream().filter(value -> value.symbolicField() != null).toList();
    boolean compares =
        switch (operator) {
          case EQUAL, LESS, IN -> true;
          case INDEX, GET ->
              operands.get(0) instanceof ProgramLookupTable
                  && operands.get(1).symbolicField() != null;
          default -> false;
        };
    if (!compares || open.size() > 1) {
      return Optional.empty();
    }
    ProgramValue probe = open.get(0);
    ProgramValue constant = operands.get(operands.get(0).symbolicField() == null ? 0 : 1);
    LongStream.Builder cuts = LongStream.builder().add(0);
    if (constant instanceof ProgramLookupTable table
        && operator != ProgramExpressionOperator.EQUAL) {
      budget.spend(table.keys().items().size());
      table.keys().items().stream()
          .filter(key -> mayMatch(key, probe))
          .forEach(key -> addBounds(key, field, cuts));
    } else {
      addBounds(constant, field, cuts);
    }
    return Optional.of(
        cuts.build().filter(cut -> cut >= 0 && cut < field.size()).sorted().distinct().toArray());
  }

  /**
   * False if a table key cannot match the value looked up, judging by the parts that are already
   * concrete.
   */
  private static boolean mayMatch(ProgramValue key, ProgramValue probe) {
    List<ProgramValue> parts = ProgramLookupTable.partsOf(key);
    List<ProgramValue> probed = ProgramLookupTable.partsOf(probe);
    for (int place = 0; place < parts.size() && parts.size() == probed.size(); place++) {
      ProgramValue part = parts.get(place);
      ProgramValue wanted = probed.get(place);
      boolean agrees =
          (part instanceof Prefix prefix && wanted instanceof Prefix address)
              ? prefix.contains(address)
              : wanted.symbolicField() != null || part.equals(wanted);
      if (!agrees) {
        return false;
      }
    }
    return true;
  }

  private void addBounds(ProgramValue constant, PacketField field, LongStream.Builder cuts) {
    budget.spend(1);
    if (constant instanceof Prefix prefix && field.isAddress()) {
      cuts.add(prefix.address()).add(prefix.end());
    } else if (constant instanceof WholeNumber whole && !field.isAddress()) {
      cuts.add(whole.number()).add(whole.number() + 1);
    } else if (constant instanceof ProgramListValue list) {
      list.items().forEach(item -> addBounds(item, field, cuts));
    }
  }

  private DecisionDiagram<ProgramValue> byRanges(
      PacketField field, long[] starts, List<ProgramValue> operands) {
    List<DecisionDiagram<ProgramValue>> results = new ArrayList<>();
    for (long start : starts) {
      results.add(resultFor(substitute(operands, field, start)));
    }
    return diagrams.branch(field.level(), starts, results);
  }

  private DecisionDiagram<ProgramValue> byValues(PacketField field, List<ProgramValue> operands) {
    List<ProgramValue> sample = operands;
    for (PacketField each : PacketField.ALL) {
      sample = substitute(sample, each, 1);
    }
    if (operator.apply(sample, position, budget) instanceof EvaluationFault fault
        && fault.reason() == EvaluationFault.Reason.WRONG_TYPE) {
      faulted = true;
      return diagrams.leaf(fault);
    }
    DecisionDiagram<ProgramValue> possible =
        reachable.computeIfAbsent(field, this::reachableValues);
    long[] ranges = possible.isLeaf() ? new long[] {0} : possible.starts();
    LongStream.Builder starts = LongStream.builder();
    List<DecisionDiagram<ProgramValue>> results = new ArrayList<>();
    for (int range = 0; range < ranges.length; range++) {
      long first = ranges[range];
      long end = range + 1 < ranges.length ? ranges[range + 1] : field.size();
      if (possible.valueAt(level -> first) == TruthValue.FALSE) {
        starts.add(first);
        results.add(diagrams.leaf(UNREACHED));
      } else if (valuesTried + end - first > MAX_VALUES_TRIED) {
        throw position.error(
            "this needs a rule for each value of " + field + "; first test that it is in a set");
      } else {
        valuesTried += end - first;
        for (long value = first; value < end; value++) {
          starts.add(value);
          results.add(resultFor(substitute(operands, field, value)));
        }
      }
    }
    return diagrams.branch(field.level(), starts.build().toArray(), results);
  }

  /**
   * A diagram over this field alone, which is true for the values that some packet reaching this
   * point has.
   */
  private DecisionDiagram<ProgramValue> reachableValues(PacketField field) {
    DecisionDiagram<ProgramValue> yes = diagrams.leaf(TruthValue.TRUE);
    Map<DecisionDiagram<ProgramValue>, DecisionDiagram<ProgramValue>> projected = new HashMap<>();
    DecisionDiagram<ProgramValue> live = state.livePackets();
    for (DecisionDiagram<ProgramValue> node : live.nodes()) {
      List<DecisionDiagram<ProgramValue>> below =
          node.children().stream().map(projected::get).toList();
      DecisionDiagram<ProgramValue> projection = node.isAlways(TruthValue.FALSE) ? node : yes;
      if (node.level() == field.level()) {
        projection = diagrams.branch(node.level(), node.starts(), below);
      } else if (node.level() < field.level()) {
        projection = diagrams.leaf(TruthValue.FALSE);
        for (DecisionDiagram<ProgramValue> part : below) {
          projection = diagrams.choose(part, TruthValue.TRUE, yes, projection);
        }
      }
      projected.put(node, projection);
    }
    return Objects.requireNonNull(projected.get(live));
  }

  /** The values with a symbolic field replaced by a concrete value, inside tuples too. */
  private List<ProgramValue> substitute(List<ProgramValue> values, PacketField field, long bits) {
    budget.spend(values.size());
    List<ProgramValue> settled = new ArrayList<>(values);
    for (int place = 0; place < settled.size(); place++) {
      ProgramValue value = settled.get(place);
      if (value instanceof SymbolicField header && header.field() == field) {
        settled.set(place, field.valueOf(bits));
      } else if (value instanceof ProgramListValue tuple && tuple.symbolicField() != null) {
        settled.set(place, new ProgramListValue(substitute(tuple.items(), field, bits)));
      }
    }
    return settled;
  }
}
