package io.interlock.journal.recovery;

import io.interlock.records.Progress;
import io.interlock.records.journal.JournalReadMark;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** How far a stage's store says that one partition of its journal has been read. */
public sealed interface StoredReadPosition {
  /** The store holds nothing, or only what was written since its changelog was lost. */
  record NothingStored() implements StoredReadPosition {}

  /** The store identifies the last message. */
  record MarkedPosition(JournalReadMark mark) implements StoredReadPosition {}

  /** Release 0.1.0 stored only each network's progress. This is the network that is furthest. */
  record UnmarkedPosition(String network, Progress progress) implements StoredReadPosition {}

  /** What tells a message from another that later gets its offset. */
  static long digestOf(@Nullable String key, long stampMs, byte @Nullable [] value) {
    CRC32C checksum = new CRC32C();
    if (value != null) {
      checksum.update(value);
    }
    return (31 * stampMs + Objects.hashCode(key)) << Integer.SIZE | checksum.getValue();
  }
}
