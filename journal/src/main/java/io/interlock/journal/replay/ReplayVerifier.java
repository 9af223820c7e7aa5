package io.interlock.journal.replay;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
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

  private final RecordedStageHistory history;
  private final Map<Topic, RecordedOutputs> recorded = new EnumMap<>(Topic.class);
  private final Map<String, TreeMap<Long, Decision.BackgroundTask>> tasks = new HashMap<>();
  private List<byte[]> lastResult = List.of();
  private Decision.@Nullable BackgroundTask lastTask;
  private @Nullable ReplayDifference first;
  private long differences;
  private long lastDifferingOffset = -1;

  ReplayVerifier(RecordedStageHistory history, KafkaMessage start) {
    this.history = history;
    for (Topic topic : Topic.values()) {
      if (topic.kind() != Topic.Kind.FEED) {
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
    if (checkpoints.hasNextAt(message.offset())) {
      List<byte[]> values = Chunks.split(runner.checkpointBefore(message));
      for (int index = 0; index < values.size(); index++) {
        checkpoints.expect(message.offset(), index, values.get(index));
      }
    }
  }

  void after(DeciderRunner.ProcessedMessage processed, DeciderRunner runner) {
    long offset = processed.message().offset();
    checkResult(processed.message());
    runner.encode(
        processed,
        (topic, encoded) ->
            recorded(topic).expect(offset, encoded.origin().index(), encoded.value().array()));
    for (RecordedOutputs topic : recorded.values()) {
      topic.expectNothingBefore(offset + 1, 0);
    }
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
    return Objects.requireNonNull(recorded.get(topic), "a decider never writes to a feed");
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
              show(replayed));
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
    private @Nullable KafkaMessage head;

    /** True while the messages now expected may be ones that Kafka has since removed. */
    private boolean mayHaveExpired;

    RecordedOutputs(Topic topic, KafkaMessage start) {
      this.topic = topic;
      cursor = history.outputs(topic, start.timeMs());
      mayHaveExpired = history.isTruncated(topic) || topic.kind() == Topic.Kind.LATEST;
      head = cursor.next();
      while (compareHead(start.offset(), 0) < 0) {
        advance();
      }
    }

    boolean hasNextAt(long offset) {
      return compareHead(offset, 0) == 0;
    }

    void expect(long offset, int index, byte[] value) {
      expectNothingBefore(offset, index);
      if (compareHead(offset, index) == 0) {
        compare(offset, topic, advance().value(), value);
      } else if (!mayHaveExpired) {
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
