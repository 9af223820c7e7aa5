package io.interlock.te.model;

import java.util.Arrays;

/** Sorts array indexes by a key, without boxing. */
public final class IndexSort {
  private IndexSort() {}

  /** The indexes of the keys from the least to the greatest. Equal keys keep their order. */
  public static int[] ascending(double[] keys) {
    int[] order = new int[keys.length];
    Arrays.setAll(order, index -> index);
    mergeSort(keys, order.clone(), order, 0, order.length);
    return order;
  }

  private static void mergeSort(double[] keys, int[] spare, int[] sorted, int start, int end) {
    if (end - start < 2) {
      return;
    }
    int middle = (start + end) >>> 1;
    mergeSort(keys, sorted, spare, start, middle);
    mergeSort(keys, sorted, spare, middle, end);
    for (int place = start, left = start, right = middle; place < end; place++) {
      boolean takeLeft = right == end || (left < middle && keys[spare[left]] <= keys[spare[right]]);
      sorted[place] = takeLeft ? spare[left++] : spare[right++];
    }
  }
}
