package io.interlock.journal.streams;

import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * A read-only copy of a stage's state store, built from its changelog. The rows stay encoded until
 * they are asked for. Thread-safe.
 */
public final class StateStoreReplica {
  private final Map<Integer, Map<String, byte @Nullable []>> uncommitted = new HashMap<>();
  private final Map<String, Map<String, byte[]>> networks = new HashMap<>();
  private final Map<String, Long> revisions = new HashMap<>();

  /** Adds a changelog message. Readers see it only after {@link #commit} for its partition. */
  public synchronized void add(ConsumerRecord<String, byte[]> message) {
    uncommitted
        .computeIfAbsent(message.partition(), unused -> new HashMap<>())
        .put(message.key(), message.value());
  }

  /**
   * Makes the partition's added messages visible. Call it only between two of the partition's
   * transactions, where its rows are consistent.
   */
  public synchronized void commit(int partition) {
    Map<String, byte @Nullable []> changes = uncommitted.remove(partition);
    if (changes != null) {
      // The runtime's rows include copies of whole targets, which no reader needs.
      changes.keySet().removeIf(ChangeloggedStateStore::isRuntimeRow);
      changes.forEach(
          (key, value) -> {
            String network = ChangeloggedStateStore.networkOf(key);
            networks
                .computeIfAbsent(network, unused -> new HashMap<>())
                .compute(key, (k, old) -> value);
            revisions.merge(network, 1L, Long::sum);
          });
    }
  }

  /** Grows whenever the network's rows change. */
  public synchronized long revision(String network) {
    return revisions.getOrDefault(network, 0L);
  }

  /** What the network's decider would be restored from. */
  public SortedMap<String, SpecificRecord> rows(String network) {
    return copy(network).decode(key -> true);
  }

  /** The network's rows as they are now. */
  public StoredRows copy(String network) {
    return new EncodedRows(encoded(network));
  }

  /** The network's first row of a type that is never large enough to be cut into chunks. */
  public Optional<SpecificRecord> find(String network, Schema type) {
    return encoded(network).stream()
        .sorted(Map.Entry.comparingByKey())
        .map(Map.Entry::getValue)
        .filter(value -> Codec.holds(value, type))
        .findFirst()
        .map(Codec::decode);
  }

  private record EncodedRows(List<Map.Entry<String, byte[]>> values) implements StoredRows {
    @Override
    public SortedMap<String, SpecificRecord> decode(Predicate<String> keys) {
      SortedMap<String, SpecificRecord> rows = new TreeMap<>();
      Map<String, Reassembler> unfinished = new HashMap<>();
      where(keys)
          .sorted(Map.Entry.comparingByKey())
          .forEach(
              row -> ChangeloggedStateStore.join(row.getKey(), row.getValue(), unfinished, rows));
      return rows;
    }

    @Override
    public boolean anyMatch(Predicate<String> keys, Predicate<SpecificRecord> test) {
      return where(keys).map(row -> Codec.decode(row.getValue())).anyMatch(test);
    }

    private Stream<Map.Entry<String, byte[]>> where(Predicate<String> keys) {
      return values.stream()
          .filter(row -> keys.test(ChangeloggedStateStore.rowKeyOf(row.getKey())));
    }
  }

  private synchronized List<Map.Entry<String, byte[]>> encoded(String network) {
    return networks.getOrDefault(network, Map.of()).entrySet().stream()
        .map(row -> Map.entry(row.getKey(), row.getValue()))
        .toList();
  }
}
