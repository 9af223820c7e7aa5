package io.interlock.console.monitor;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The newest items, up to a fixed number. Thread-safe. */
final class Recent<T> {
  private final int most;
  private final Deque<T> items = new ArrayDeque<>();

  Recent(int most) {
    this.most = most;
  }

  /** A map that forgets its oldest keys. Not thread-safe. */
  static <K, V> Map<K, V> map(int most) {
    return new LinkedHashMap<>() {
      @Override
      protected boolean removeEldestEntry(Map.Entry<K, V> eldest) {
        return size() > most;
      }
    };
  }

  synchronized void add(T item) {
    if (items.size() == most) {
      items.removeFirst();
    }
    items.addLast(item);
  }

  /** Oldest first. */
  synchronized List<T> list() {
    return List.copyOf(items);
  }
}
