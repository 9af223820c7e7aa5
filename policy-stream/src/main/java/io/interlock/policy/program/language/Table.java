package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Prefix;
import io.interlock.policy.program.language.Value.Truth;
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
public final class Table implements Value {
  private static final int NO_PREFIX = -1;

  private final Map<Value, Value> entries;
  private final boolean isSet;
  private final Sequence keys;
  private final Sequence values;
  private final Set<String> keyForms = new LinkedHashSet<>();

  /**
   * Each combination of prefix lengths that the keys have, longest first. A lookup probes once for
   * each.
   */
  private final SortedSet<int[]> shapes = new TreeSet<>((one, other) -> Arrays.compare(other, one));

  Table(Map<Value, Value> entries, boolean isSet) {
    this.entries = entries;
    this.isSet = isSet;
    keys = new Sequence(List.copyOf(entries.keySet()));
    values = new Sequence(List.copyOf(entries.values()));
    for (Value key : keys.items()) {
      keyForms.add(formOf(key));
      shapes.add(
          partsOf(key).stream()
              .mapToInt(part -> part instanceof Prefix prefix ? prefix.length() : NO_PREFIX)
              .toArray());
    }
  }

  static Table setOf(List<Value> members) {
    Map<Value, Value> entries = new LinkedHashMap<>();
    members.forEach(member -> entries.put(member, Truth.TRUE));
    return new Table(entries, true);
  }

  /** A tuple's items, or else the key alone. */
  public static List<Value> partsOf(Value key) {
    return key instanceof Sequence tuple ? tuple.items() : List.of(key);
  }

  public Sequence keys() {
    return keys;
  }

  Sequence values() {
    return values;
  }

  boolean isSet() {
    return isSet;
  }

  Sequence pairs() {
    List<Value> pairs = new ArrayList<>();
    entries.forEach((key, value) -> pairs.add(new Sequence(List.of(key, value))));
    return new Sequence(pairs);
  }

  Optional<Value> find(Value key) {
    if (!keyForms.isEmpty() && key != Constant.NONE && !keyForms.contains(formOf(key))) {
      throw Misuse.ofType(
          "cannot look for " + formOf(key) + " where each key is " + keyForms.iterator().next());
    }
    List<Value> parts = partsOf(key);
    for (int[] shape : shapes) {
      if (shape.length == parts.size()) {
        List<Value> shortened = shortened(parts, shape);
        Value found =
            entries.get(key instanceof Sequence ? new Sequence(shortened) : shortened.get(0));
        if (found != null) {
          return Optional.of(found);
        }
      }
    }
    return Optional.empty();
  }

  /** How many probes a lookup may take. */
  int probes() {
    return shapes.size();
  }

  private static List<Value> shortened(List<Value> parts, int[] shape) {
    List<Value> shortened = new ArrayList<>(parts);
    for (int place = 0; place < shape.length; place++) {
      if (parts.get(place) instanceof Prefix prefix && shape[place] != NO_PREFIX) {
        shortened.set(place, prefix.shortenedTo(Math.min(shape[place], prefix.length())));
      }
    }
    return shortened;
  }

  private static String formOf(Value key) {
    return key instanceof Sequence tuple
        ? tuple.items().stream().map(Value::kind).collect(Collectors.joining(", ", "(", ")"))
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
        || (other instanceof Table that
            && isSet == that.isSet
            && keys.equals(that.keys)
            && values.equals(that.values));
  }

  boolean hasEntriesOf(Table other) {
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
