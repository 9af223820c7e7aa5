package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** The operators on lists, sets and tables. */
final class ProgramCollectionOperators {
  private static final int MAX_WEIGHT = 500_000;
  private static final int MAX_DEPTH = 16;

  private ProgramCollectionOperators() {}

  static ProgramValue bounded(ProgramValue container) {
    if (container.weight() > MAX_WEIGHT) {
      throw tooMany();
    }
    if (container.depth() > MAX_DEPTH) {
      throw InvalidOperandException.ofValue("collections nest at most " + MAX_DEPTH + " deep");
    }
    return container;
  }

  static ProgramValue table(List<ProgramValue> keysAndValues) {
    Map<ProgramValue, ProgramValue> entries = new LinkedHashMap<>();
    for (int place = 0; place < keysAndValues.size(); place += 2) {
      ProgramValue value = keysAndValues.get(place + 1);
      ProgramValue earlier = entries.put(keysAndValues.get(place), value);
      if (earlier != null && !earlier.equals(value)) {
        throw InvalidOperandException.ofValue(
            "the table has two values for the key " + keysAndValues.get(place));
      }
    }
    return bounded(new ProgramLookupTable(entries, false));
  }

  static ProgramValue range(List<ProgramValue> bounds) {
    long from = bounds.size() == 1 ? 0 : ProgramExpressionOperator.number(bounds.get(0));
    long until = ProgramExpressionOperator.number(bounds.get(bounds.size() == 1 ? 0 : 1));
    long step = bounds.size() == 3 ? ProgramExpressionOperator.number(bounds.get(2)) : 1;
    if (step == 0) {
      throw InvalidOperandException.ofValue("a range cannot step by 0");
    }
    long count = Math.negateExact(Math.floorDiv(Math.subtractExact(from, until), step));
    if (count > MAX_WEIGHT) {
      throw tooMany();
    }
    return new ProgramListValue(
        LongStream.range(0, count)
            .mapToObj(place -> new WholeNumber(from + place * step))
            .toList());
  }

  static boolean contains(ProgramValue container, ProgramValue member) {
    if (container instanceof Prefix prefix) {
      if (member instanceof Prefix address) {
        return prefix.contains(address);
      }
      throw InvalidOperandException.expected("an address", member);
    }
    ProgramLookupTable keys =
        container instanceof ProgramLookupTable table ? table : items(container).asSet();
    return keys.find(member).isPresent();
  }

  static ProgramValue index(ProgramValue container, ProgramValue key) {
    if (container instanceof ProgramListValue list) {
      long place = ProgramExpressionOperator.number(key);
      int size = list.items().size();
      if (place < -size || place >= size) {
        throw InvalidOperandException.ofValue(
            "the index can fall outside the list, which has " + size + " items");
      }
      return list.items().get(Math.floorMod(place, size));
    }
    return asTable(container).find(key).orElseThrow(InvalidOperandException::missingKey);
  }

  static ProgramLookupTable asTable(ProgramValue container) {
    if (container instanceof ProgramLookupTable table && !table.isSet()) {
      return table;
    }
    throw InvalidOperandException.expected("a table", container);
  }

  static ProgramListValue items(ProgramValue container) {
    if (container instanceof ProgramLookupTable table) {
      return table.keys();
    }
    if (container instanceof ProgramListValue list) {
      return list;
    }
    throw InvalidOperandException.expected("a list, a set or a table", container);
  }

  static ProgramValue ofLength(ProgramValue value, long length) {
    if (value instanceof ProgramListValue list && list.items().size() == length) {
      return list;
    }
    throw InvalidOperandException.ofType("expected a tuple of " + length + " values");
  }

  private static InvalidOperandException tooMany() {
    return InvalidOperandException.ofValue("a collection holds at most " + MAX_WEIGHT + " values");
  }
}
