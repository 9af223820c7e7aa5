package io.interlock.journal.streams;

import org.apache.kafka.common.utils.Time;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.internals.AbstractStoreBuilder;
import org.apache.kafka.streams.state.internals.CacheFlushListener;
import org.apache.kafka.streams.state.internals.CachedStateStore;

/**
 * Runs a task just before each commit, inside its transaction. Streams has no such hook for
 * processors, but it asks every store with a cache to write that out then, so this poses as one.
 * {@link CachedStateStore} is internal to Streams: check it at each Kafka upgrade.
 */
final class BeforeCommitHook implements StateStore, CachedStateStore<Void, Void> {
  static final String NAME = "before-commit";

  private Runnable task = () -> {};
  private boolean open;

  static StoreBuilder<BeforeCommitHook> builder() {
    return new AbstractStoreBuilder<Void, Void, BeforeCommitHook>(NAME, null, null, Time.SYSTEM) {
      @Override
      public BeforeCommitHook build() {
        return new BeforeCommitHook();
      }
    }.withLoggingDisabled();
  }

  void setTask(Runnable next) {
    task = next;
  }

  @Override
  public void flushCache() {
    task.run();
  }

  /** Called when a transaction is given up, after which the processor is closed. */
  @Override
  public void clearCache() {
    task = () -> {};
  }

  @Override
  public boolean setFlushListener(CacheFlushListener<Void, Void> listener, boolean sendOldValues) {
    return false;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public void init(StateStoreContext context, StateStore root) {
    context.register(root, (key, value) -> {});
    open = true;
  }

  @Override
  public void close() {
    open = false;
  }

  @Override
  public boolean persistent() {
    return false;
  }

  @Override
  public boolean isOpen() {
    return open;
  }
}
