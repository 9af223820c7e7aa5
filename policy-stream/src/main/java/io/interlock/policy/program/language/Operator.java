package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Forward;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Prefix;
import io.interlock.policy.program.language.Value.Route;
import io.interlock.policy.program.language.Value.Stops;
import io.interlock.policy.program.language.Value.Text;
import io.interlock.policy.program.language.Value.Truth;
import io.interlock.policy.program.language.Value.Whole;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The operators and built-in functions of packet programs. Each is a pure function of its operands.
 */
public enum Operator {
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  REMAINDER,
  MIN,
  MAX,
  EQUAL,
  LESS,
  IN,
  NOT,
  /** Checks that its operand is true or false, and returns it. */
  CONDITION,
  LIST,
  SET,
  /** Builds a table. Its operands are keys and values, alternating. */
  TABLE,
  RANGE,
  INDEX,
  GET,
  LENGTH,
  /** What a loop goes through: a list's items, or the keys of a set or table. */
  ITEMS,
  VALUES,
  PAIRS,
  /** Checks that its operand is a list of the given length, and returns it. */
  UNPACK,
  THEN,
  OPT,
  ANY,
  FORWARD,
  MIDDLEBOX,
  /** Checks that its operand is a middlebox, and returns it. */
  HANDLER,
  /** Checks that its operand is something that {@code onPacket} may return, and returns it. */
  ENDING;

  private static final int MAX_STOPS = 32;
  private static final long MAX_RATE_MBPS = 100_000_000;

  /** The result, or else a fault: the first among the operands, or a new one at this position. */
  public Value apply(List<Value> operands, Position position, Budget budget) {
    long steps = Budget.LOOKUP_STEPS;
    for (Value operand : operands) {
      if (operand instanceof Fault) {
        return operand;
      }
      steps += effortFor(operand);
    }
    budget.spend(steps);
    try {
      Value result = resultOf(operands);
      budget.spend(this == RANGE || this == PAIRS ? Budget.LOOKUP_STEPS * result.weight() : 0);
      return result;
    } catch (Misuse misuse) {
      return misuse.at(position);
    } catch (ArithmeticException e) {
      return Misuse.ofValue("this divides by zero, or leaves the range of 64 bits").at(position);
    }
  }

  private long effortFor(Value operand) {
    return switch (this) {
      case EQUAL, SET, TABLE -> Budget.LOOKUP_STEPS * operand.weight();
      case IN, INDEX, GET -> operand instanceof Table table ? table.probes() : 1;
      default -> 1;
    };
  }

  private Value resultOf(List<Value> operands) {
    Value first = operands.isEmpty() ? Constant.NONE : operands.get(0);
    Value last = operands.isEmpty() ? Constant.NONE : operands.get(operands.size() - 1);
    return switch (this) {
      case ADD -> new Whole(Math.addExact(number(first), number(last)));
      case SUBTRACT -> new Whole(Math.subtractExact(number(first), number(last)));
      case MULTIPLY -> new Whole(Math.multiplyExact(number(first), number(last)));
      case DIVIDE -> new Whole(Math.floorDiv(number(first), number(last)));
      case REMAINDER -> new Whole(Math.floorMod(number(first), number(last)));
      case MIN -> new Whole(Math.min(number(first), number(last)));
      case MAX -> new Whole(Math.max(number(first), number(last)));
      case EQUAL -> Truth.of(equal(first, last));
      case LESS -> Truth.of(less(first, last));
      case IN -> Truth.of(Containers.holds(last, first));
      case NOT -> Truth.of(condition(first) == Truth.FALSE);
      case CONDITION -> condition(first);
      case LIST -> Containers.bounded(new Sequence(operands));
      case SET -> Containers.bounded(Table.setOf(operands));
      case TABLE -> Containers.table(operands);
      case RANGE -> Containers.range(operands);
      case INDEX -> Containers.index(first, last);
      case GET -> Containers.asTable(first).find(operands.get(1)).orElse(last);
      case LENGTH -> new Whole(Containers.items(first).items().size());
      case ITEMS -> Containers.items(first);
      case VALUES -> Containers.asTable(first).values();
      case PAIRS -> Containers.asTable(first).pairs();
      case UNPACK -> Containers.ofLength(first, number(last));
      case THEN -> joined(first, last);
      case OPT, ANY -> new Route(stops(first), this == OPT, rateMbps(last));
      case FORWARD -> new Forward(number(first));
      case MIDDLEBOX -> middlebox(first, last);
      case HANDLER -> as(Middlebox.class, "a middlebox", first);
      case ENDING -> ending(first);
    };
  }

  static long number(Value value) {
    return as(Whole.class, "a number", value).number();
  }

  private static <T extends Value> T as(Class<T> type, String wanted, Value value) {
    if (!type.isInstance(value)) {
      throw Misuse.expected(wanted, value);
    }
    return type.cast(value);
  }

  private static Truth condition(Value value) {
    return as(Truth.class, "a condition that is true or false", value);
  }

  /** An address equals any prefix that holds it. */
  private static boolean equal(Value left, Value right) {
    if (left instanceof Prefix one && right instanceof Prefix other) {
      return one.length() == Prefix.HOST
          ? other.contains(one)
          : other.length() == Prefix.HOST ? one.contains(other) : one.equals(other);
    }
    if (left instanceof Sequence one && right instanceof Sequence other) {
      return one.items().size() == other.items().size()
          && IntStream.range(0, one.items().size())
              .allMatch(place -> equal(one.items().get(place), other.items().get(place)));
    }
    if (left instanceof Table one && right instanceof Table other) {
      return one.hasEntriesOf(other);
    }
    boolean comparable =
        left.getClass() == right.getClass()
            || left == Constant.NONE
            || right == Constant.NONE
            || (isEnding(left) && isEnding(right));
    if (!comparable) {
      throw Misuse.ofType("cannot compare " + left.kind() + " with " + right.kind());
    }
    return left.equals(right);
  }

  private static boolean less(Value left, Value right) {
    if (left instanceof Prefix one && right instanceof Prefix other) {
      return one.end() <= other.address();
    }
    if (left instanceof Whole one && right instanceof Whole other) {
      return one.number() < other.number();
    }
    throw Misuse.ofType("cannot put " + left.kind() + " and " + right.kind() + " in order");
  }

  private static Stops joined(Value before, Value after) {
    List<String> switches = new ArrayList<>(stops(before));
    switches.addAll(stops(after));
    if (switches.size() > MAX_STOPS) {
      throw Misuse.ofValue("a route has at most " + MAX_STOPS + " stops");
    }
    return new Stops(List.copyOf(switches));
  }

  private static List<String> stops(Value value) {
    return value instanceof Stops stops
        ? stops.switches()
        : List.of(as(Text.class, "the name of a switch", value).text());
  }

  private static long rateMbps(Value value) {
    if (number(value) < 0 || number(value) > MAX_RATE_MBPS) {
      throw Misuse.ofValue("a rate is from 0 to " + MAX_RATE_MBPS + " Mbit/s");
    }
    return number(value);
  }

  private static Middlebox middlebox(Value name, Value property) {
    String state = as(Text.class, "\"stateless\" or \"stateful\"", property).text();
    if (!state.equals("stateless") && !state.equals("stateful")) {
      throw Misuse.ofValue("a middlebox is \"stateless\" or \"stateful\", not " + property);
    }
    return new Middlebox(as(Text.class, "a name", name).text(), state.equals("stateful"));
  }

  private static boolean isEnding(Value value) {
    return value instanceof Route
        || value instanceof Forward
        || value == Constant.DROP
        || value == Constant.NORMAL;
  }

  private static Value ending(Value value) {
    if (!isEnding(value)) {
      throw Misuse.expected("opt(...), any(...), DROP, NORMAL or Forward(...)", value);
    }
    return value;
  }
}
