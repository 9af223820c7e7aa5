package io.interlock.update.dependency;

import java.util.Arrays;

/** A min-heap without boxing, since the search pushes millions of keys. */
final class LongMinHeap {
  private long[] keys = new long[8];
  private int size;

  boolean isEmpty() {
    return size == 0;
  }

  long peek() {
    return keys[0];
  }

  void push(long key) {
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, 2 * size);
    }
    int at = size++;
    for (; at > 0 && keys[(at - 1) / 2] > key; at = (at - 1) / 2) {
      keys[at] = keys[(at - 1) / 2];
    }
    keys[at] = key;
  }

  long pop() {
    long least = keys[0];
    long key = keys[--size];
    int at = 0;
    for (int child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) {
        child++;
      }
      if (keys[child] >= key) {
        break;
      }
      keys[at] = keys[child];
      at = child;
    }
    keys[at] = key;
    return least;
  }
}
