package io.interlock.policy.program.diagram;

import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A function of a packet, as a reduced and ordered decision diagram whose edges are ranges. A node
 * tests one level: a header field, or below those a middlebox's verdict. Two diagrams from one
 * {@link DecisionDiagramFactory} are the same function exactly when they are the same object.
 *
 * @param <T> the values at the leaves
 */
public final class DecisionDiagram<T> {
  /** The level of a leaf, below all others. */
  public static final int LEAF = Integer.MAX_VALUE;

  private final int number;
  private final int level;
  private final long[] starts;
  private final List<DecisionDiagram<T>> children;
  private final @Nullable T value;

  DecisionDiagram(
      int number, int level, long[] starts, List<DecisionDiagram<T>> children, @Nullable T value) {
    this.number = number;
    this.level = level;
    this.starts = starts;
    this.children = children;
    this.value = value;
  }

  public int level() {
    return level;
  }

  public boolean isLeaf() {
    return level == LEAF;
  }

  /** The value of a leaf. */
  public T value() {
    return Objects.requireNonNull(value);
  }

  /** Whether it has this value for every packet. */
  public boolean isAlways(T constant) {
    return constant.equals(value);
  }

  /** The child for each range. Adjacent ranges have different children. */
  public List<DecisionDiagram<T>> children() {
    return children;
  }

  /** The lowest value of each range, from 0 up. The array is shared, and is only to be read. */
  public long[] starts() {
    return starts;
  }

  public DecisionDiagram<T> childAt(long point) {
    return children.get(rangeOf(starts, point));
  }

  /** The range that holds a point. */
  public static int rangeOf(long[] starts, long point) {
    int found = Arrays.binarySearch(starts, point);
    return found >= 0 ? found : -found - 2;
  }

  /** The value for a packet, given as its value at each level. */
  public T valueAt(IntToLongFunction packet) {
    DecisionDiagram<T> node = this;
    while (!node.isLeaf()) {
      node = node.childAt(packet.applyAsLong(node.level));
    }
    return node.value();
  }

  /** Each node and leaf once, children before their parents. */
  public List<DecisionDiagram<T>> nodes() {
    Set<DecisionDiagram<T>> seen = new LinkedHashSet<>();
    collect(seen);
    return List.copyOf(seen);
  }

  /** The values that it takes, each once. */
  public List<T> values() {
    return nodes().stream().filter(DecisionDiagram::isLeaf).map(DecisionDiagram::value).toList();
  }

  private void collect(Set<DecisionDiagram<T>> seen) {
    if (!seen.contains(this)) {
      children.forEach(child -> child.collect(seen));
      seen.add(this);
    }
  }

  @Override
  public boolean equals(Object other) {
    return this == other;
  }

  /**
   * Mixes the bits, because lists of diagrams are used as keys, and consecutive numbers would make
   * their hashes collide.
   */
  @Override
  public int hashCode() {
    int mixed = number * 0x9E3779B1;
    return mixed ^ (mixed >>> 15);
  }
}
