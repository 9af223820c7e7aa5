package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Operator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.Position;
import io.interlock.policy.program.language.Sequence;
import io.interlock.policy.program.language.Table;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Header;
import io.interlock.policy.program.language.Value.Prefix;
import io.interlock.policy.program.language.Value.Truth;
import io.interlock.policy.program.language.Value.Whole;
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
final class Lifting {
  private static final int MAX_VALUES_TRIED = 1 << 17;

  /**
   * A placeholder result for field values that cannot reach this point of the program. No packet
   * ever gets it.
   */
  private static final Fault UNREACHED =
      new Fault(new Position(1, 1), Fault.Reason.MISSING_KEY, "no packet gets here");

  private final Operator operator;
  private final Position position;
  private final Frame frame;
  private final Diagrams<Value> diagrams;
  private final Budget budget;
  private final Map<PacketField, Diagram<Value>> reachable = new EnumMap<>(PacketField.class);
  private boolean faulted;
  private long valuesTried;

  Lifting(
      Operator operator, Position position, Frame frame, Diagrams<Value> diagrams, Budget budget) {
    this.operator = operator;
    this.position = position;
    this.frame = frame;
    this.diagrams = diagrams;
    this.budget = budget;
  }

  /** Whether the operator itself has failed for some packet. */
  boolean hasFaulted() {
    return faulted;
  }

  Diagram<Value> resultFor(List<Value> operands) {
    PacketField field = fieldThatMatters(operands);
    if (field == null) {
      Value result = operator.apply(operands, position, budget);
      faulted |= result instanceof Fault && !operands.contains(result);
      return diagrams.leaf(result);
    }
    long[] starts = constantCuts(field, operands).orElse(null);
    return starts != null ? byRanges(field, starts, operands) : byValues(field, operands);
  }

  /**
   * A symbolic field whose value the result depends on, or null. A field that is only passed along
   * inside a tuple does not count.
   */
  private @Nullable PacketField fieldThatMatters(List<Value> operands) {
    boolean passesFirstAlong =
        switch (operator) {
          case INDEX, LENGTH, ITEMS, UNPACK -> operands.get(0) instanceof Sequence;
          default -> false;
        };
    if (operator == Operator.LIST || operands.stream().anyMatch(Fault.class::isInstance)) {
      return null;
    }
    for (Value operand : operands.subList(passesFirstAlong ? 1 : 0, operands.size())) {
      if (operand.openField() != null) {
        return operand.openField();
      }
    }
    return null;
  }

  /**
   * The starts of the ranges for a comparison or lookup against a constant; empty for any other
   * operation.
   */
  private Optional<long[]> constantCuts(PacketField field, List<Value> operands) {
    List<Value> open = operands.stream().filter(value -> value.openField() != null).toList();
    boolean compares =
        switch (operator) {
          case EQUAL, LESS, IN -> true;
          case INDEX, GET ->
              operands.get(0) instanceof Table && operands.get(1).openField() != null;
          default -> false;
        };
    if (!compares || open.size() > 1) {
      return Optional.empty();
    }
    Value probe = open.get(0);
    Value constant = operands.get(operands.get(0).openField() == null ? 0 : 1);
    LongStream.Builder cuts = LongStream.builder().add(0);
    if (constant instanceof Table table && operator != Operator.EQUAL) {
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
  private static boolean mayMatch(Value key, Value probe) {
    List<Value> parts = Table.partsOf(key);
    List<Value> probed = Table.partsOf(probe);
    for (int place = 0; place < parts.size() && parts.size() == probed.size(); place++) {
      Value part = parts.get(place);
      Value wanted = probed.get(place);
      boolean agrees =
          (part instanceof Prefix prefix && wanted instanceof Prefix address)
              ? prefix.contains(address)
              : wanted.openField() != null || part.equals(wanted);
      if (!agrees) {
        return false;
      }
    }
    return true;
  }

  private void addBounds(Value constant, PacketField field, LongStream.Builder cuts) {
    budget.spend(1);
    if (constant instanceof Prefix prefix && field.isAddress()) {
      cuts.add(prefix.address()).add(prefix.end());
    } else if (constant instanceof Whole whole && !field.isAddress()) {
      cuts.add(whole.number()).add(whole.number() + 1);
    } else if (constant instanceof Sequence list) {
      list.items().forEach(item -> addBounds(item, field, cuts));
    }
  }

  private Diagram<Value> byRanges(PacketField field, long[] starts, List<Value> operands) {
    List<Diagram<Value>> results = new ArrayList<>();
    for (long start : starts) {
      results.add(resultFor(with(operands, field, start)));
    }
    return diagrams.branch(field.level(), starts, results);
  }

  private Diagram<Value> byValues(PacketField field, List<Value> operands) {
    List<Value> sample = operands;
    for (PacketField each : PacketField.ALL) {
      sample = with(sample, each, 1);
    }
    if (operator.apply(sample, position, budget) instanceof Fault fault
        && fault.reason() == Fault.Reason.WRONG_TYPE) {
      faulted = true;
      return diagrams.leaf(fault);
    }
    Diagram<Value> possible = reachable.computeIfAbsent(field, this::valuesThatGetHere);
    long[] ranges = possible.isLeaf() ? new long[] {0} : possible.starts();
    LongStream.Builder starts = LongStream.builder();
    List<Diagram<Value>> results = new ArrayList<>();
    for (int range = 0; range < ranges.length; range++) {
      long first = ranges[range];
      long end = range + 1 < ranges.length ? ranges[range + 1] : field.size();
      if (possible.valueAt(level -> first) == Truth.FALSE) {
        starts.add(first);
        results.add(diagrams.leaf(UNREACHED));
      } else if (valuesTried + end - first > MAX_VALUES_TRIED) {
        throw position.error(
            "this needs a rule for each value of " + field + "; first test that it is in a set");
      } else {
        valuesTried += end - first;
        for (long value = first; value < end; value++) {
          starts.add(value);
          results.add(resultFor(with(operands, field, value)));
        }
      }
    }
    return diagrams.branch(field.level(), starts.build().toArray(), results);
  }

  /**
   * A diagram over this field alone, which is true for the values that some packet reaching this
   * point has.
   */
  private Diagram<Value> valuesThatGetHere(PacketField field) {
    Diagram<Value> yes = diagrams.leaf(Truth.TRUE);
    Map<Diagram<Value>, Diagram<Value>> projected = new HashMap<>();
    Diagram<Value> live = frame.live();
    for (Diagram<Value> node : live.nodes()) {
      List<Diagram<Value>> below = node.children().stream().map(projected::get).toList();
      Diagram<Value> projection = node.isAlways(Truth.FALSE) ? node : yes;
      if (node.level() == field.level()) {
        projection = diagrams.branch(node.level(), node.starts(), below);
      } else if (node.level() < field.level()) {
        projection = diagrams.leaf(Truth.FALSE);
        for (Diagram<Value> part : below) {
          projection = diagrams.choose(part, Truth.TRUE, yes, projection);
        }
      }
      projected.put(node, projection);
    }
    return Objects.requireNonNull(projected.get(live));
  }

  /** The values with a symbolic field replaced by a concrete value, inside tuples too. */
  private List<Value> with(List<Value> values, PacketField field, long bits) {
    budget.spend(values.size());
    List<Value> settled = new ArrayList<>(values);
    for (int place = 0; place < settled.size(); place++) {
      Value value = settled.get(place);
      if (value instanceof Header header && header.field() == field) {
        settled.set(place, field.valueOf(bits));
      } else if (value instanceof Sequence tuple && tuple.openField() != null) {
        settled.set(place, new Sequence(with(tuple.items(), field, bits)));
      }
    }
    return settled;
  }
}
