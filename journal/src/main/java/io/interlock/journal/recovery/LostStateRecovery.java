package io.interlock.journal.recovery;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.replay.DeciderStateRebuilder;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.KafkaPartitionCursor;
import io.interlock.journal.replay.KafkaStageHistory;
import io.interlock.journal.runner.DeciderStateStore;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * Finds out whether an empty store is a new one or a lost one, and rebuilds a lost one.
 *
 * <p>Starting afresh would not be safe. The stage would number its views, plans or operations from
 * 1 again, and other stages would pass over them as old.
 */
final class LostStateRecovery {
  /** Each network's rows as they stood before an offset. A new store has none, before offset 0. */
  record RebuiltState(long endOffset, Map<String, SortedMap<String, SpecificRecord>> rows) {}

  private final KafkaCluster cluster;
  private final KafkaOffsetLookup offsets;
  private final PipelineStage stage;
  private final TopicPartition journal;
  private final int partitions;

  LostStateRecovery(
      KafkaCluster cluster,
      KafkaOffsetLookup offsets,
      PipelineStage stage,
      TopicPartition journal,
      int partitions) {
    this.cluster = cluster;
    this.offsets = offsets;
    this.stage = stage;
    this.journal = journal;
    this.partitions = partitions;
  }

  RebuiltState rebuild(OptionalLong committed) {
    var partition = KafkaStageHistory.RecordedPartition.read(cluster, offsets, journal.partition());
    List<String> networks = partition.checkpoints().networksOf(stage);
    try {
      long end = committed.orElseGet(() -> endOfOutputs(partition, networks));
      Map<String, SortedMap<String, SpecificRecord>> rows = new TreeMap<>();
      for (String network : networks) {
        rows.put(
            network,
            DeciderStateRebuilder.rebuild(
                new KafkaStageHistory(partition, stage, network, end), this::ledgerOn));
      }
      requireNoOtherNetwork(partition, networks, end);
      return new RebuiltState(end, rows);
    } catch (BadInputException e) {
      // The reason is in the message, and a cause would be reported in its place.
      throw new CommandFailedException(
          ("%s has lost the stage's state (partition %d), and it cannot be rebuilt: %s. Restore the"
                  + " topics from a backup. Or stop every stage, delete every topic whose name begins"
                  + " with interlock., start with new data folders, and send the inputs again; the"
                  + " switches keep forwarding meanwhile")
              .formatted(KafkaCluster.changelogOf(stage.name()), journal.partition(), e.reason()));
    }
  }

  private JournalReplay.Observer ledgerOn(DeciderStateStore rows) {
    StandingInputLedger ledger = new StandingInputLedger(stage, rows);
    return processed ->
        ledger.note(
            processed, processed.message().origin(), Codec::encode, processed.message().timeMs());
  }

  /** Entries after the last that wrote anything can be decided again without repeating a thing. */
  private long endOfOutputs(KafkaStageHistory.RecordedPartition partition, List<String> networks) {
    long end = Math.max(offsets.end(journal), partition.checkpoints().endOfCheckpoints(stage));
    return networks.stream()
        .map(network -> new KafkaStageHistory(partition, stage, network, end))
        .mapToLong(DeciderStateRebuilder::endOfOutputs)
        .max()
        .orElse(0);
  }

  /**
   * Looks for a network that was decided, but whose checkpoints have gone. Once the journal has
   * lost its start, only the compacted topic of views is sure to name them all.
   */
  private void requireNoOtherNetwork(
      KafkaStageHistory.RecordedPartition partition, List<String> rebuilt, long end) {
    if (end == 0) {
      return;
    }
    boolean whole = offsets.first(journal) == 0;
    TopicPartition names = whole ? journal : partition.of(Topic.NETWORKS);
    long until = whole ? Math.min(end, offsets.end(journal)) : offsets.end(names);
    try (KafkaPartitionCursor cursor =
        new KafkaPartitionCursor(cluster, names, offsets.first(names), until, any -> true)) {
      for (var record = cursor.nextRecord(); record != null; record = cursor.nextRecord()) {
        String network = KafkaCluster.networkOf(record.key());
        if (!rebuilt.contains(network)
            && KafkaCluster.isHomeOf(network, journal.partition(), partitions)) {
          throw new BadInputException("no checkpoint of network " + network + " is left");
        }
      }
    }
  }
}
