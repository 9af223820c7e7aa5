package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * A lookup table in a packet program, or a set, which is a table whose values do not matter.
 * Addresses are looked up by longest prefix match. With tuples as keys, the prefix lengths of
 * earlier items take precedence.
 */
public final class ProgramLookupTable implements ProgramValue {
  private static final int NO_PREFIX = -1;

  private final Map<ProgramValue, ProgramValue> entries;
  private final boolean isSet;
  private final ProgramListValue keys;
  private final ProgramListValue values;
  private final Set<String> keyTypes = new LinkedHashSet<>();

  /**
   * Each combination of prefix lengths that the keys have, longest first. A lookup probes once for
   * each.
   */
  private final SortedSet<int[]> prefixLengths =
      new TreeSet<>((one, other) -> Arrays.compare(other, one));

  ProgramLookupTable(Map<ProgramValue, ProgramValue> entries, boolean isSet) {
    this.entries = entries;
    this.isSet = isSet;
    keys = new ProgramListValue(List.copyOf(entries.keySet()));
    values = new ProgramListValue(List.copyOf(entries.values()));
    for (ProgramValue key : keys.items()) {
      keyTypes.add(typeOf(key));
      prefixLengths.add(
          partsOf(key).stream()
              .mapToInt(part -> part instanceof Prefix prefix ? prefix.length() : NO_PREFIX)
              .toArray());
    }
  }

  static ProgramLookupTable setOf(List<ProgramValue> members) {
    Map<ProgramValue, ProgramValue> entries = new LinkedHashMap<>();
    members.forEach(member -> entries.put(member, TruthValue.TRUE));
    return new ProgramLookupTable(entries, true);
  }

  /** A tuple's items, or else the key alone. */
  public static List<ProgramValue> partsOf(ProgramValue key) {
    return key instanceof ProgramListValue tuple ? tuple.items() : List.of(key);
  }

  public ProgramListValue keys() {
    return keys;
  }

  ProgramListValue values() {
    return values;
  }

  boolean isSet() {
    return isSet;
  }

  ProgramListValue pairs() {
    List<ProgramValue> pairs = new ArrayList<>();
    entries.forEach((key, value) -> pairs.add(new ProgramListValue(List.of(key, value))));
    return new ProgramListValue(pairs);
  }

  Optional<ProgramValue> find(ProgramValue key) {
    if (!keyTypes.isEmpty() && key != Constant.NONE && !keyTypes.contains(typeOf(key))) {
      throw InvalidOperandException.ofType(
          "cannot look for " + typeOf(key) + " where each key is " + keyTypes.iterator().next());
    }
    List<ProgramValue> parts = partsOf(key);
    for (int[] lengths : prefixLengths) {
      if (lengths.length == parts.size()) {
        List<ProgramValue> shortened = shortened(parts, lengths);
        ProgramValue found =
            entries.get(
                key instanceof ProgramListValue
                    ? new ProgramListValue(shortened)
                    : shortened.get(0));
        if (found != null) {
          return Optional.of(found);
        }
      }
    }
    return Optional.empty();
  }

  /** How many probes a lookup may take. */
  int probes() {
    return prefixLengths.size();
  }

  private static List<ProgramValue> shortened(List<ProgramValue> parts, int[] lengths) {
    List<ProgramValue> shortened = new ArrayList<>(parts);
    for (int place = 0; place < lengths.length; place++) {
      if (parts.get(place) instanceof Prefix prefix && lengths[place] != NO_PREFIX) {
        shortened.set(place, prefix.shortenedTo(Math.min(lengths[place], prefix.length())));
      }
    }
    return shortened;
  }

  private static String typeOf(ProgramValue key) {
    return key instanceof ProgramListValue tuple
        ? tuple.items().stream().map(ProgramValue::kind).collect(Collectors.joining(", ", "(", ")"))
        : key.kind();
  }

  @Override
  public String kind() {
    return isSet ? "a set" : "a table";
  }

  @Override
  public long weight() {
    return keys.weight() + (isSet ? 0 : values.weight());
  }

  @Override
  public int depth() {
    return Math.max(keys.depth(), values.depth());
  }

  /** The order of the entries counts, since a loop over the table can observe it. */
  @Override
  public boolean equals(Object other) {
    return other == this
        || (other instanceof ProgramLookupTable that
            && isSet == that.isSet
            && keys.equals(that.keys)
            && values.equals(that.values));
  }

  boolean hasEntriesOf(ProgramLookupTable other) {
    return entries.equals(other.entries);
  }

  @Override
  public int hashCode() {
    return 31 * keys.hashCode() + values.hashCode();
  }

  @Override
  public String toString() {
    return kind() + " of " + entries.size();
  }
}
