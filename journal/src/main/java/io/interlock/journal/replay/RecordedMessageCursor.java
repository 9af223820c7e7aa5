package io.interlock.journal.replay;

import io.interlock.journal.runner.KafkaMessage;
import org.jspecify.annotations.Nullable;

/** Reads recorded messages in order. */
public interface RecordedMessageCursor extends AutoCloseable {
  /** The next message, or null after the last. */
  @Nullable KafkaMessage next();

  @Override
  void close();
}
