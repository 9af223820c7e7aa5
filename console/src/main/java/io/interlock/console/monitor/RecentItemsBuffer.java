package io.interlock.console.monitor;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The newest items, up to a fixed number. Thread-safe. */
final class RecentItemsBuffer<T> {
  private final int capacity;
  private final Deque<T> items = new ArrayDeque<>();

  RecentItemsBuffer(int capacity) {
    this.capacity = capacity;
  }

  /** A map that forgets its oldest keys. Not thread-safe. */
  static <K, V> Map<K, V> boundedMap(int capacity) {
    return new LinkedHashMap<>() {
      @Override
      protected boolean removeEldestEntry(Map.Entry<K, V> eldest) {
        return size() > capacity;
      }
    };
  }

  synchronized void add(T item) {
    if (items.size() == capacity) {
      items.removeFirst();
    }
    items.addLast(item);
  }

  /** Oldest first. */
  synchronized List<T> list() {
    return List.copyOf(items);
  }
}
