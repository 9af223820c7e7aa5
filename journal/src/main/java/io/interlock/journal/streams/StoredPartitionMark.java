package io.interlock.journal.streams;

import io.interlock.journal.recovery.StoredReadPosition;
import io.interlock.journal.runner.RunningRelease;
import io.interlock.records.journal.JournalReadMark;
import java.util.Comparator;
import java.util.OptionalLong;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/** The rows that identify the last message which a stage took from one partition of its journal. */
final class StoredPartitionMark {
  /** The rows are stored as those of a network with this name, which none can have. */
  static final String NO_NETWORK = "~";

  private static final String MARK = "~mark";

  /** Written once. A changelog that has the mark but not this row was made anew while in use. */
  private static final String FIRST_ROW = "~first";

  private final KeyValueStore<String, byte[]> store;
  private final ChangeloggedStateStore rows;
  private @Nullable JournalReadMark mark;

  StoredPartitionMark(KeyValueStore<String, byte[]> store) {
    this.store = store;
    rows = new ChangeloggedStateStore(store, NO_NETWORK);
    mark = (JournalReadMark) rows.get(MARK);
  }

  StoredReadPosition position() {
    if (mark != null) {
      return rows.get(FIRST_ROW) == null
          ? new StoredReadPosition.NothingStored()
          : new StoredReadPosition.MarkedPosition(mark);
    }
    return ChangeloggedStateStore.networksIn(store).stream()
        .flatMap(
            network ->
                JournaledNetwork.progressIn(new ChangeloggedStateStore(store, network)).stream()
                    .map(progress -> new StoredReadPosition.UnmarkedPosition(network, progress)))
        .max(Comparator.comparingLong(stored -> stored.progress().getOffset()))
        .map(StoredReadPosition.class::cast)
        .orElseGet(StoredReadPosition.NothingStored::new);
  }

  /** The time that the last message was decided at. */
  OptionalLong clockMs() {
    return mark == null ? OptionalLong.empty() : OptionalLong.of(mark.getClockMs());
  }

  void flush() {
    rows.flush();
  }

  void advance(String topicId, Record<String, byte[]> record, long offset, long clockMs) {
    if (mark == null) {
      rows.put(FIRST_ROW, RunningRelease.CURRENT);
    }
    long stampMs = UsableTimestamps.stampOf(record);
    mark =
        new JournalReadMark(
            topicId,
            offset,
            StoredReadPosition.digestOf(record.key(), stampMs, record.value()),
            clockMs,
            mark == null ? stampMs : Math.max(stampMs, mark.getLatestStampMs()));
    rows.put(MARK, mark);
  }
}
