package io.interlock.journal.replay;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Checkpoint;
import io.interlock.records.journal.DecidingRelease;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Compares a replay with its recording: every output, every checkpoint, and the result of every
 * background task, which it computes again.
 */
final class ReplayVerifier implements AutoCloseable {
  /**
   * How many tasks of one name to remember. A task's result can arrive after a newer task of that
   * name has begun, but not long after.
   */
  private static final int TASKS_KEPT = 8;

  private static final int MAX_SHOWN_CHARS = 2000;

  /** The only release that did not sign its checkpoints. */
  private static final String FIRST_RELEASE = "0.1.0";

  private final RecordedStageHistory history;
  private final Map<Topic, RecordedOutputs> recorded = new EnumMap<>(Topic.class);
  private final Map<String, TreeMap<Long, Decision.BackgroundTask>> tasks = new HashMap<>();
  private List<byte[]> lastResult = List.of();
  private Decision.@Nullable BackgroundTask lastTask;
  private @Nullable ReplayDifference first;
  private Optional<DecidingRelease> release;
  private long differences;
  private long lastDifferingOffset = -1;

  ReplayVerifier(RecordedStageHistory history, Checkpoint from, KafkaMessage start) {
    this.history = history;
    release = DeciderRunner.releaseOf(from);
    for (Topic topic : Topic.values()) {
      if (RecordingExporter.holdsDecisions(topic)) {
        recorded.put(topic, new RecordedOutputs(topic, start));
      }
    }
  }

  /** How many journal entries were decided differently. */
  long differences() {
    return differences;
  }

  Optional<ReplayDifference> first() {
    return Optional.ofNullable(first);
  }

  /** Checks the state, if a checkpoint was recorded here. */
  void before(KafkaMessage message, DeciderRunner runner) {
    RecordedOutputs checkpoints = recorded(Topic.CHECKPOINTS);
    List<KafkaMessage> stored = new ArrayList<>();
    while (checkpoints.compareHead(message.offset(), stored.size()) == 0) {
      stored.add(checkpoints.advance());
    }
    if (stored.isEmpty()) {
      return;
    }
    // The state is the work of the release that ran until here, so a difference is put down to it.
    Optional<DecidingRelease> next =
        ReplayCheckpointFinder.join(stored).flatMap(DeciderRunner::releaseOf);
    List<byte[]> values = Chunks.split(runner.checkpointBefore(message, next));
    for (int index = 0; index < Math.max(values.size(), stored.size()); index++) {
      compare(
          message.offset(),
          Topic.CHECKPOINTS,
          index < stored.size() ? stored.get(index).value() : null,
          index < values.size() ? values.get(index) : null);
    }
    release = next;
  }

  void after(DeciderRunner.ProcessedMessage processed, DeciderRunner runner) {
    checkResult(processed.message());
    checkOutputs(processed, runner);
    rememberTasks(processed);
  }

  /** Checks what the decision wrote, which is quick since it computes no background task. */
  void checkOutputs(DeciderRunner.ProcessedMessage processed, DeciderRunner runner) {
    long offset = processed.message().offset();
    runner.encode(
        processed,
        (topic, encoded) ->
            recorded(topic)
                .expect(processed.message(), encoded.origin().index(), encoded.value().array()));
    for (RecordedOutputs topic : recorded.values()) {
      topic.expectNothingBefore(offset + 1, 0);
    }
  }

  private void rememberTasks(DeciderRunner.ProcessedMessage processed) {
    long offset = processed.message().offset();
    for (Decision.BackgroundTask begun : processed.decision().backgroundTasks()) {
      TreeMap<Long, Decision.BackgroundTask> named =
          tasks.computeIfAbsent(begun.name(), unused -> new TreeMap<>());
      named.put(offset, begun);
      if (named.size() > TASKS_KEPT) {
        named.pollFirstEntry();
      }
    }
  }

  private void checkResult(KafkaMessage message) {
    OriginatingDecision origin = message.origin();
    if (origin == null || !origin.isBackgroundResult() || !tasks.containsKey(origin.taskName())) {
      return;
    }
    Decision.BackgroundTask begun = tasks.get(origin.taskName()).get(origin.offset());
    if (begun == null) {
      return;
    }
    if (!begun.equals(lastTask)) {
      lastTask = begun;
      lastResult = Chunks.split(begun.task().get());
    }
    byte[] computed = origin.index() < lastResult.size() ? lastResult.get(origin.index()) : null;
    compare(message.offset(), history.stage().journal(), message.value(), computed);
  }

  private RecordedOutputs recorded(Topic topic) {
    return Objects.requireNonNull(recorded.get(topic), "no decider writes to this topic");
  }

  private void compare(
      long offset, Topic topic, byte @Nullable [] stored, byte @Nullable [] replayed) {
    if (offset == lastDifferingOffset || same(stored, replayed)) {
      return;
    }
    lastDifferingOffset = offset;
    differences++;
    if (first == null) {
      first =
          new ReplayDifference(
              history.stage().name(),
              history.network(),
              offset,
              topic.topicName(),
              show(stored),
              show(replayed),
              release.map(DecidingRelease::getVersion).orElse(FIRST_RELEASE));
    }
  }

  /** Equal bytes, or an equal record that an older schema encoded. */
  private static boolean same(byte @Nullable [] stored, byte @Nullable [] replayed) {
    if (Arrays.equals(stored, replayed)) {
      return true;
    }
    try {
      return Arrays.equals(Codec.encode(Codec.decode(stored)), replayed);
    } catch (BadInputException e) {
      return false;
    }
  }

  private static String show(byte @Nullable [] value) {
    if (value == null) {
      return "nothing";
    }
    try {
      var record = Codec.decode(value);
      String text = record.getSchema().getName() + " " + record;
      return text.length() <= MAX_SHOWN_CHARS ? text : text.substring(0, MAX_SHOWN_CHARS) + "...";
    } catch (BadInputException e) {
      return "an unreadable record: " + e.reason();
    }
  }

  @Override
  public void close() {
    recorded.values().forEach(topic -> topic.cursor.close());
  }

  /**
   * The stage's recorded messages on one topic, which are in the order of the decisions that wrote
   * them.
   */
  private final class RecordedOutputs {
    private final Topic topic;
    private final RecordedMessageCursor cursor;
    private final long damagedUntilMs;
    private @Nullable KafkaMessage head;

    /** True while the messages now expected may be ones that Kafka has since removed. */
    private boolean mayHaveExpired;

    RecordedOutputs(Topic topic, KafkaMessage start) {
      this.topic = topic;
      cursor = history.outputs(topic, start.timeMs());
      mayHaveExpired = history.isTruncated(topic) || topic.kind() == Topic.Kind.LATEST;
      damagedUntilMs = history.damagedUntilMs(topic).orElse(Long.MIN_VALUE);
      head = cursor.next();
      while (compareHead(start.offset(), 0) < 0) {
        advance();
      }
    }

    void expect(KafkaMessage entry, int index, byte[] value) {
      long offset = entry.offset();
      expectNothingBefore(offset, index);
      if (compareHead(offset, index) == 0) {
        compare(offset, topic, advance().value(), value);
      } else if (!mayHaveExpired && entry.timeMs() > damagedUntilMs) {
        compare(offset, topic, null, value);
      }
    }

    void expectNothingBefore(long offset, int index) {
      while (compareHead(offset, index) < 0) {
        KafkaMessage extra = advance();
        compare(Objects.requireNonNull(extra.origin()).offset(), topic, extra.value(), null);
      }
    }

    private int compareHead(long offset, int index) {
      OriginatingDecision origin = head == null ? null : head.origin();
      if (origin == null) {
        return 1;
      }
      return origin.offset() == offset
          ? Integer.compare(origin.index(), index)
          : Long.compare(origin.offset(), offset);
    }

    private KafkaMessage advance() {
      KafkaMessage taken = Objects.requireNonNull(head);
      head = cursor.next();
      mayHaveExpired = topic.kind() == Topic.Kind.LATEST;
      return taken;
    }
  }
}
