package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.Forward;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.policy.program.language.ProgramValue.RouteStops;
import io.interlock.policy.program.language.ProgramValue.Text;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The operators and built-in functions of packet programs. Each is a pure function of its operands.
 */
public enum ProgramExpressionOperator {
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
  JOIN_STOPS,
  OPT,
  ANY,
  FORWARD,
  MIDDLEBOX,
  /** Checks that its operand is a middlebox, and returns it. */
  REQUIRE_MIDDLEBOX,
  /** Checks that its operand is something that {@code onPacket} may return, and returns it. */
  RETURN_VALUE;

  private static final int MAX_STOPS = 32;
  private static final long MAX_RATE_MBPS = 100_000_000;

  /** The result, or else a fault: the first among the operands, or a new one at this position. */
  public ProgramValue apply(
      List<ProgramValue> operands, ProgramSourcePosition position, CompilerWorkBudget budget) {
    long steps = CompilerWorkBudget.LOOKUP_STEPS;
    for (ProgramValue operand : operands) {
      if (operand instanceof EvaluationFault) {
        return operand;
      }
      steps += effortFor(operand);
    }
    budget.spend(steps);
    try {
      ProgramValue result = resultOf(operands);
      budget.spend(
          this == RANGE || this == PAIRS ? CompilerWorkBudget.LOOKUP_STEPS * result.weight() : 0);
      return result;
    } catch (InvalidOperandException invalid) {
      return invalid.at(position);
    } catch (ArithmeticException e) {
      return InvalidOperandException.ofValue("this divides by zero, or leaves the range of 64 bits")
          .at(position);
    }
  }

  private long effortFor(ProgramValue operand) {
    return switch (this) {
      case EQUAL, SET, TABLE -> CompilerWorkBudget.LOOKUP_STEPS * operand.weight();
      case IN, INDEX, GET -> operand instanceof ProgramLookupTable table ? table.probes() : 1;
      default -> 1;
    };
  }

  private ProgramValue resultOf(List<ProgramValue> operands) {
    ProgramValue first = operands.isEmpty() ? Constant.NONE : operands.get(0);
    ProgramValue last = operands.isEmpty() ? Constant.NONE : operands.get(operands.size() - 1);
    return switch (this) {
      case ADD -> new WholeNumber(Math.addExact(number(first), number(last)));
      case SUBTRACT -> new WholeNumber(Math.subtractExact(number(first), number(last)));
      case MULTIPLY -> new WholeNumber(Math.multiplyExact(number(first), number(last)));
      case DIVIDE -> new WholeNumber(Math.floorDiv(number(first), number(last)));
      case REMAINDER -> new WholeNumber(Math.floorMod(number(first), number(last)));
      case MIN -> new WholeNumber(Math.min(number(first), number(last)));
      case MAX -> new WholeNumber(Math.max(number(first), number(last)));
      case EQUAL -> TruthValue.of(equal(first, last));
      case LESS -> TruthValue.of(less(first, last));
      case IN -> TruthValue.of(ProgramCollectionOperators.contains(last, first));
      case NOT -> TruthValue.of(condition(first) == TruthValue.FALSE);
      case CONDITION -> condition(first);
      case LIST -> ProgramCollectionOperators.bounded(new ProgramListValue(operands));
      case SET -> ProgramCollectionOperators.bounded(ProgramLookupTable.setOf(operands));
      case TABLE -> ProgramCollectionOperators.table(operands);
      case RANGE -> ProgramCollectionOperators.range(operands);
      case INDEX -> ProgramCollectionOperators.index(first, last);
      case GET -> ProgramCollectionOperators.asTable(first).find(operands.get(1)).orElse(last);
      case LENGTH -> new WholeNumber(ProgramCollectionOperators.items(first).items().size());
      case ITEMS -> ProgramCollectionOperators.items(first);
      case VALUES -> ProgramCollectionOperators.asTable(first).values();
      case PAIRS -> ProgramCollectionOperators.asTable(first).pairs();
      case UNPACK -> ProgramCollectionOperators.ofLength(first, number(last));
      case JOIN_STOPS -> joined(first, last);
      case OPT, ANY -> new Route(stops(first), this == OPT, rateMbps(last));
      case FORWARD -> new Forward(number(first));
      case MIDDLEBOX -> middlebox(first, last);
      case REQUIRE_MIDDLEBOX -> as(Middlebox.class, "a middlebox", first);
      case RETURN_VALUE -> returnable(first);
    };
  }

  static long number(ProgramValue value) {
    return as(WholeNumber.class, "a number", value).number();
  }

  private static <T extends ProgramValue> T as(Class<T> type, String wanted, ProgramValue value) {
    if (!type.isInstance(value)) {
      throw InvalidOperandException.expected(wanted, value);
    }
    return type.cast(value);
  }

  private static TruthValue condition(ProgramValue value) {
    return as(TruthValue.class, "a condition that is true or false", value);
  }

  /** An address equals any prefix that holds it. */
  private static boolean equal(ProgramValue left, ProgramValue right) {
    if (left instanceof Prefix one && right instanceof Prefix other) {
      return one.length() == Prefix.HOST
          ? other.contains(one)
          : other.length() == Prefix.HOST ? one.contains(other) : one.equals(other);
    }
    if (left instanceof ProgramListValue one && right instanceof ProgramListValue other) {
      return one.items().size() == other.items().size()
          && IntStream.range(0, one.items().size())
              .allMatch(place -> equal(one.items().get(place), other.items().get(place)));
    }
    if (left instanceof ProgramLookupTable one && right instanceof ProgramLookupTable other) {
      return one.hasEntriesOf(other);
    }
    boolean comparable =
        left.getClass() == right.getClass()
            || left == Constant.NONE
            || right == Constant.NONE
            || (isReturnable(left) && isReturnable(right));
    if (!comparable) {
      throw InvalidOperandException.ofType(
          "cannot compare " + left.kind() + " with " + right.kind());
    }
    return left.equals(right);
  }

  private static boolean less(ProgramValue left, ProgramValue right) {
    if (left instanceof Prefix one && right instanceof Prefix other) {
      return one.end() <= other.address();
    }
    if (left instanceof WholeNumber one && right instanceof WholeNumber other) {
      return one.number() < other.number();
    }
    throw InvalidOperandException.ofType(
        "cannot put " + left.kind() + " and " + right.kind() + " in order");
  }

  private static RouteStops joined(ProgramValue before, ProgramValue after) {
    List<String> switches = new ArrayList<>(stops(before));
    switches.addAll(stops(after));
    if (switches.size() > MAX_STOPS) {
      throw InvalidOperandException.ofValue("a route has at most " + MAX_STOPS + " stops");
    }
    return new RouteStops(List.copyOf(switches));
  }

  private static List<String> stops(ProgramValue value) {
    return value instanceof RouteStops stops
        ? stops.switches()
        : List.of(as(Text.class, "the name of a switch", value).text());
  }

  private static long rateMbps(ProgramValue value) {
    if (number(value) < 0 || number(value) > MAX_RATE_MBPS) {
      throw InvalidOperandException.ofValue("a rate is from 0 to " + MAX_RATE_MBPS + " Mbit/s");
    }
    return number(value);
  }

  private static Middlebox middlebox(ProgramValue name, ProgramValue property) {
    String state = as(Text.class, "\"stateless\" or \"stateful\"", property).text();
    if (!state.equals("stateless") && !state.equals("stateful")) {
      throw InvalidOperandException.ofValue(
          "a middlebox is \"stateless\" or \"stateful\", not " + property);
    }
    return new Middlebox(as(Text.class, "a name", name).text(), state.equals("stateful"));
  }

  private static boolean isReturnable(ProgramValue value) {
    return value instanceof Route
        || value instanceof Forward
        || value == Constant.DROP
        || value == Constant.NORMAL;
  }

  private static ProgramValue returnable(ProgramValue value) {
    if (!isReturnable(value)) {
      throw InvalidOperandException.expected(
          "opt(...), any(...), DROP, NORMAL or Forward(...)", value);
    }
    return value;
  }
}
