package io.interlock.schemas.network;

/** A binary heap of switch numbers, ordered by distance and then by rank. */
final class SwitchDistanceHeap {
  private final double[] distances;
  private final int[] ranks;
  private final int[] heap;
  private final int[] positions;
  private int size;

  /** The caller keeps the distances, and calls {@link #moveCloser} when it lowers one. */
  SwitchDistanceHeap(double[] distances) {
    this.distances = distances;
    ranks = new int[distances.length];
    heap = new int[distances.length];
    positions = new int[distances.length];
  }

  boolean isEmpty() {
    return size == 0;
  }

  void add(int node, int rank) {
    ranks[node] = rank;
    positions[node] = size++;
    moveCloser(node);
  }

  void moveCloser(int node) {
    int position = positions[node];
    while (position > 0 && precedes(node, heap[(position - 1) / 2])) {
      put(heap[(position - 1) / 2], position);
      position = (position - 1) / 2;
    }
    put(node, position);
  }

  int removeNearest() {
    int nearest = heap[0];
    int last = heap[--size];
    int position = 0;
    for (int child = 1; child < size; child = 2 * position + 1) {
      if (child + 1 < size && precedes(heap[child + 1], heap[child])) {
        child++;
      }
      if (!precedes(heap[child], last)) {
        break;
      }
      put(heap[child], position);
      position = child;
    }
    put(last, position);
    return nearest;
  }

  private boolean precedes(int node, int other) {
    return distances[node] < distances[other]
        || (distances[node] == distances[other] && ranks[node] < ranks[other]);
  }

  private void put(int node, int position) {
    heap[position] = node;
    positions[node] = position;
  }
}
