package io.interlock.journal.streams;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.DeciderStateStore;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * One network's rows in a changelogged store, under the keys {@code network/0000/row}. The digits
 * number the chunks of a row that is too large for one changelog message.
 *
 * <p>Changes wait in memory until {@link #flush}, which its owner must call before each commit. A
 * row that every acknowledgement changes is then encoded and logged once for each transaction.
 */
final class ChangeloggedStateStore implements DeciderStateStore {
  private static final String FIRST_CHUNK = "0000/";

  private final KeyValueStore<String, byte[]> store;
  private final String prefix;
  private final Map<String, Integer> chunkCounts = new HashMap<>();

  /** The rows to write; null for one to remove. */
  private Map<String, @Nullable SpecificRecord> pending = new LinkedHashMap<>();

  ChangeloggedStateStore(KeyValueStore<String, byte[]> store, String network) {
    this.store = store;
    this.prefix = network + "/";
  }

  static SortedSet<String> networksIn(KeyValueStore<String, byte[]> store) {
    SortedSet<String> networks = new TreeSet<>();
    try (KeyValueIterator<String, byte[]> all = store.all()) {
      all.forEachRemaining(row -> networks.add(networkOf(row.key)));
    }
    networks.remove(StoredPartitionMark.NO_NETWORK);
    return networks;
  }

  @Override
  public SortedMap<String, SpecificRecord> load() {
    SortedMap<String, SpecificRecord> rows = new TreeMap<>();
    Map<String, Reassembler> unfinished = new HashMap<>();
    try (KeyValueIterator<String, byte[]> all = store.prefixScan(prefix, new StringSerializer())) {
      all.forEachRemaining(
          stored -> {
            int chunk = Integer.parseInt(stored.key, prefix.length(), prefix.length() + 4, 10);
            if (chunk > 0) {
              chunkCounts.put(rowKeyOf(stored.key), chunk + 1);
            }
            join(stored.key, stored.value, unfinished, rows);
          });
    }
    return withPending(rows, "");
  }

  /** Decodes only the rows that are asked for. */
  @Override
  public SortedMap<String, SpecificRecord> load(String keyPrefix) {
    SortedMap<String, SpecificRecord> rows = new TreeMap<>();
    Map<String, Reassembler> unfinished = new HashMap<>();
    try (KeyValueIterator<String, byte[]> firstChunks =
        store.prefixScan(storeKey(keyPrefix, 0), new StringSerializer())) {
      firstChunks.forEachRemaining(
          first -> {
            String key = rowKeyOf(first.key);
            byte[] value = first.value;
            for (int chunk = 1; value != null; chunk++) {
              join(first.key, value, unfinished, rows);
              value = rows.containsKey(key) ? null : store.get(storeKey(key, chunk));
            }
          });
    }
    return withPending(rows, keyPrefix);
  }

  /** Reading must not write, since that would start the transaction's time. */
  private SortedMap<String, SpecificRecord> withPending(
      SortedMap<String, SpecificRecord> rows, String keyPrefix) {
    pending.forEach(
        (key, value) -> {
          if (key.startsWith(keyPrefix)) {
            rows.compute(key, (unused, stored) -> value);
          }
        });
    return rows;
  }

  /** Removes every row of every network, without decoding any. */
  static void clear(KeyValueStore<String, byte[]> store) {
    List<String> keys = new ArrayList<>();
    try (KeyValueIterator<String, byte[]> all = store.all()) {
      all.forEachRemaining(row -> keys.add(row.key));
    }
    keys.forEach(key -> store.put(key, null));
  }

  static String networkOf(String storeKey) {
    return storeKey.substring(0, storeKey.indexOf('/'));
  }

  /** Takes a network's stored values in the order of their keys, and adds each row once whole. */
  static void join(
      String storeKey,
      byte[] value,
      Map<String, Reassembler> unfinished,
      Map<String, SpecificRecord> rows) {
    String key = rowKeyOf(storeKey);
    unfinished
        .computeIfAbsent(key, unused -> new Reassembler())
        .accept(Codec.decode(value))
        .ifPresent(
            row -> {
              rows.put(key, row);
              unfinished.remove(key);
            });
  }

  static boolean isRuntimeRow(String storeKey) {
    return DeciderRunner.isRuntimeRow(rowKeyOf(storeKey));
  }

  static String rowKeyOf(String storeKey) {
    return storeKey.substring(storeKey.indexOf('/') + 1 + FIRST_CHUNK.length());
  }

  /** A row that is known to be small. */
  @Nullable SpecificRecord get(String key) {
    if (pending.containsKey(key)) {
      return pending.get(key);
    }
    byte[] value = store.get(storeKey(key, 0));
    return value == null ? null : Codec.decode(value);
  }

  @Override
  public void put(String key, SpecificRecord value) {
    pending.put(key, value);
  }

  /** It encodes every row before it writes any, since the first write opens the transaction. */
  void flush() {
    if (!pending.isEmpty()) {
      Map<String, List<byte[]>> encoded = new LinkedHashMap<>(2 * pending.size());
      pending.forEach(
          (key, value) -> encoded.put(key, value == null ? List.of() : Chunks.split(value)));
      encoded.forEach(this::write);
      // Clearing costs as much as the largest batch ever held, so the map is replaced.
      pending = new LinkedHashMap<>();
    }
  }

  private void write(String key, List<byte[]> chunks) {
    deleteFrom(chunks.size(), key);
    for (int chunk = 0; chunk < chunks.size(); chunk++) {
      store.put(storeKey(key, chunk), chunks.get(chunk));
    }
    if (chunks.size() > 1) {
      chunkCounts.put(key, chunks.size());
    }
  }

  @Override
  public void remove(String key) {
    pending.put(key, null);
  }

  private void deleteFrom(int firstChunk, String key) {
    Integer count = chunkCounts.remove(key);
    for (int chunk = firstChunk; chunk < (count == null ? 1 : count); chunk++) {
      store.put(storeKey(key, chunk), null);
    }
  }

  private String storeKey(String key, int chunk) {
    return prefix + (chunk == 0 ? FIRST_CHUNK : (10_000 + chunk + "/").substring(1)) + key;
  }
}
