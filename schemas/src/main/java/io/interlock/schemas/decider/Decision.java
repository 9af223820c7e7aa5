package io.interlock.schemas.decider;

import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a decider does in response to one journal entry. Changes and outputs commit in
 * one transaction. A record may be of any size, and must not be altered once it is handed over.
 */
public final class Decision {
  /** A row to store, or with no value, to remove. Keys that start with "~" are the runtime's. */
  public record RowChange(String key, @Nullable SpecificRecord value) {}

  /** A record to publish under the network's key. */
  public record Output(Topic topic, SpecificRecord value) {}

  /**
   * A long computation to run off the stream thread. Its result enters the journal as an event.
   *
   * @param name a newer task of the same name interrupts this one's thread and discards its result
   * @param task a pure function of values that nothing changes afterwards. Its result names the
   *     offset that it started from, since it may arrive late or twice.
   */
  public record BackgroundTask(String name, Supplier<? extends SpecificRecord> task) {}

  private final List<RowChange> changes = new ArrayList<>();
  private final List<Output> outputs = new ArrayList<>();
  private final List<BackgroundTask> backgroundTasks = new ArrayList<>();
  private final List<String> rejections = new ArrayList<>();
  private OptionalLong wakeAtMs = OptionalLong.empty();

  public void put(String key, SpecificRecord value) {
    changes.add(new RowChange(key, value));
  }

  public void remove(String key) {
    changes.add(new RowChange(key, null));
  }

  public void emit(Topic topic, SpecificRecord value) {
    outputs.add(new Output(topic, value));
  }

  public void runInBackground(String name, Supplier<? extends SpecificRecord> task) {
    backgroundTasks.add(new BackgroundTask(name, task));
  }

  /** Copies the entry to the dead-letter topic. The rest of the decision still holds. */
  public void reject(String reason) {
    rejections.add(reason);
  }

  /** Asks for a {@code Tick}. A network has one timer, which keeps the earliest time asked for. */
  public void wakeAt(long timeMs) {
    wakeAtMs = OptionalLong.of(Math.min(timeMs, wakeAtMs.orElse(Long.MAX_VALUE)));
  }

  public List<RowChange> changes() {
    return changes;
  }

  public List<Output> outputs() {
    return outputs;
  }

  /** The outputs of one type, whatever their topic. */
  public <T extends SpecificRecord> List<T> outputs(Class<T> type) {
    return outputs.stream().map(Output::value).filter(type::isInstance).map(type::cast).toList();
  }

  public List<BackgroundTask> backgroundTasks() {
    return backgroundTasks;
  }

  public List<String> rejections() {
    return rejections;
  }

  public OptionalLong wakeAtMs() {
    return wakeAtMs;
  }
}
