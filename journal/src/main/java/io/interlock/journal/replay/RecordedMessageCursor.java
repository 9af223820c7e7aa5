package io.interlock.journal.replay;

import io.interlock.journal.host.Message;
import org.jspecify.annotations.Nullable;

/** Reads recorded messages in order. */
public interface RecordedMessageCursor extends AutoCloseable {
  /** The next message, or null after the last. */
  @Nullable Message next();

  @Override
  void close();
}
