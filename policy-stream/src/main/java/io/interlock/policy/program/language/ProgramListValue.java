package io.interlock.policy.program.language;

import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A list or a tuple in a packet program. The language does not tell them apart. */
public final class ProgramListValue implements ProgramValue {
  private final List<ProgramValue> items;
  private final int hash;
  private final long weight;
  private final int depth;
  private final @Nullable PacketField symbolicField;
  private @Nullable ProgramLookupTable asSet;

  public ProgramListValue(List<? extends ProgramValue> items) {
    this.items = List.copyOf(items);
    int mixed = 0;
    long total = 1;
    int deepest = 0;
    PacketField open = null;
    for (ProgramValue item : items) {
      mixed = (mixed + item.hashCode()) * 0x9E3779B1;
      total += item.weight();
      deepest = Math.max(deepest, item.depth());
      open = open == null ? item.symbolicField() : open;
    }
    hash = mixed;
    weight = total;
    depth = deepest + 1;
    symbolicField = open;
  }

  public List<ProgramValue> items() {
    return items;
  }

  /** Its items, indexed for tests of membership. */
  public ProgramLookupTable asSet() {
    if (asSet == null) {
      asSet = ProgramLookupTable.setOf(items);
    }
    return asSet;
  }

  @Override
  public String kind() {
    return "a list";
  }

  @Override
  public long weight() {
    return weight;
  }

  @Override
  public int depth() {
    return depth;
  }

  @Override
  public @Nullable PacketField symbolicField() {
    return symbolicField;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof ProgramListValue that && hash == that.hash && items.equals(that.items);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return items.stream().map(ProgramValue::toString).collect(Collectors.joining(", ", "(", ")"));
  }
}
