package io.interlock.policy.program.diagram;

import io.interlock.policy.program.language.PacketField;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Encodes ranges of a header field as the fewest longest-prefix-match rules. The method is from
 * "Constructing Optimal IP Routing Tables" (Draves, King, Venkatachary and Zill).
 */
public final class RangeToPrefixEncoder {
  /**
   * A rule that gives an outcome to the values of a field that begin with the first {@code length}
   * bits of {@code bits}.
   */
  public record PrefixRule<T>(PacketField field, long bits, int length, T outcome) {
    public <U> PrefixRule<U> map(Function<T, U> change) {
      return new PrefixRule<>(field, bits, length, change.apply(outcome));
    }

    /** The first value after the prefix's range. */
    public long end() {
      return bits + (field.size() >> length);
    }

    public FieldMatch match() {
      return FieldMatches.masked(field.onSwitch(), bits, -1L << (field.bits() - length));
    }
  }

  /**
   * A node of the binary trie over a field's values. It is split in halves unless all its values
   * have one outcome.
   *
   * @param cheapest the numbers of the outcomes that leave it needing the fewest rules, if a
   *     shorter prefix supplies them
   */
  private record TrieNode(BitSet cheapest, List<TrieNode> halves) {}

  private final PacketField field;
  private final long[] starts;
  private final int[] outcomes;
  private final List<PrefixRule<Integer>> rules = new ArrayList<>();

  private RangeToPrefixEncoder(PacketField field, long[] starts, int[] outcomes) {
    this.field = field;
    this.starts = starts;
    this.outcomes = outcomes;
  }

  /**
   * The rules for the given ranges, each before the longer prefixes within it. A packet without
   * ports matches no test of a port, and counts as having port 0. So for a port field, the prefix
   * of length 0 has the outcome of port 0.
   */
  public static <T> List<PrefixRule<T>> of(PacketField field, long[] starts, List<T> outcomes) {
    Map<T, Integer> numbers = new LinkedHashMap<>();
    outcomes.forEach(outcome -> numbers.putIfAbsent(outcome, numbers.size()));
    List<T> distinct = List.copyOf(numbers.keySet());
    RangeToPrefixEncoder encoder =
        new RangeToPrefixEncoder(field, starts, outcomes.stream().mapToInt(numbers::get).toArray());
    TrieNode all = encoder.buildTrie(0, 0);
    boolean port = field == PacketField.SRC_PORT || field == PacketField.DST_PORT;
    encoder.emitRule(all, 0, 0, port ? 0 : all.cheapest().nextSetBit(0));
    return encoder.rules.stream().map(each -> each.map(distinct::get)).toList();
  }

  private TrieNode buildTrie(long first, int length) {
    int range = DecisionDiagram.rangeOf(starts, first);
    long size = field.size() >> length;
    BitSet cheapest = new BitSet();
    if (range + 1 == starts.length || starts[range + 1] >= first + size) {
      cheapest.set(outcomes[range]);
      return new TrieNode(cheapest, List.of());
    }
    TrieNode low = buildTrie(first, length + 1);
    TrieNode high = buildTrie(first + size / 2, length + 1);
    cheapest.or(low.cheapest());
    if (cheapest.intersects(high.cheapest())) {
      cheapest.and(high.cheapest());
    } else {
      cheapest.or(high.cheapest());
    }
    return new TrieNode(cheapest, List.of(low, high));
  }

  private void emitRule(TrieNode block, long first, int length, int outcome) {
    rules.add(new PrefixRule<>(field, first, length, outcome));
    descend(block, first, length, outcome);
  }

  private void descend(TrieNode block, long first, int length, int inherited) {
    long start = first;
    for (TrieNode half : block.halves()) {
      if (half.cheapest().get(inherited)) {
        descend(half, start, length + 1, inherited);
      } else {
        emitRule(half, start, length + 1, half.cheapest().nextSetBit(0));
      }
      start += field.size() >> (length + 1);
    }
  }
}
