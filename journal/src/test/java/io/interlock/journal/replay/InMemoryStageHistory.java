package io.interlock.journal.replay;

import io.interlock.journal.FakeDecider;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.InMemoryStateStore;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.journal.runner.RunningRelease;
import io.interlock.records.journal.DecidingRelease;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;

/** A history of the fake decider that a test can alter. Entry n has offset n and time 10 n. */
final class InMemoryStageHistory implements RecordedStageHistory {
  private final DeciderRunner live = new DeciderRunner(FakeDecider.STAGE, new InMemoryStateStore());
  private final Map<Topic, List<KafkaMessage>> topics = new EnumMap<>(Topic.class);
  private final Set<Topic> truncated = EnumSet.noneOf(Topic.class);
  private long next;

  /** What the next checkpoints are signed with. */
  Optional<DecidingRelease> release = Optional.of(RunningRelease.CURRENT);

  /** Records an entry and its outputs, with a checkpoint before every fourth. */
  void record(SpecificRecord event, OriginatingDecision origin) {
    KafkaMessage entry = message(next++, event, origin);
    if (entry.offset() % 4 == 0) {
      OriginatingDecision from = new OriginatingDecision(stage().name(), "", entry.offset(), 0);
      messages(Topic.CHECKPOINTS)
          .add(message(entry.offset(), live.checkpointBefore(entry, release), from));
    }
    messages(stage().journal()).add(entry);
    live.encode(
        live.accept(entry),
        (topic, output) ->
            messages(topic)
                .add(
                    message(
                        entry.offset(), Codec.decode(output.value().array()), output.origin())));
  }

  List<KafkaMessage> messages(Topic topic) {
    return topics.computeIfAbsent(topic, unused -> new ArrayList<>());
  }

  void alter(Topic topic, int index, SpecificRecord value) {
    KafkaMessage old = messages(topic).get(index);
    messages(topic).set(index, message(old.offset(), value, old.origin()));
  }

  void expire(Topic topic, int count) {
    messages(topic).subList(0, count).clear();
    truncated.add(topic);
  }

  static KafkaMessage message(long offset, SpecificRecord value, OriginatingDecision origin) {
    String journal = FakeDecider.STAGE.journal().topicName();
    return new KafkaMessage(
        new KafkaMessagePosition(journal, 0, offset),
        10 * offset,
        Codec.encode(value),
        origin,
        null);
  }

  @Override
  public PipelineStage stage() {
    return FakeDecider.STAGE;
  }

  @Override
  public String network() {
    return "east";
  }

  @Override
  public long firstOffset() {
    return messages(stage().journal()).get(0).offset();
  }

  @Override
  public long endOffset() {
    return next;
  }

  @Override
  public RecordedMessageCursor journal(long fromOffset) {
    return cursor(
        messages(stage().journal()).stream().filter(m -> m.offset() >= fromOffset).iterator());
  }

  @Override
  public RecordedMessageCursor outputs(Topic topic, long fromTimeMs) {
    return cursor(
        messages(topic).stream()
            .filter(m -> m.origin() != null && !m.origin().isBackgroundResult())
            .iterator());
  }

  @Override
  public boolean isTruncated(Topic topic) {
    return truncated.contains(topic);
  }

  private static RecordedMessageCursor cursor(Iterator<KafkaMessage> messages) {
    return new RecordedMessageCursor() {
      @Override
      public KafkaMessage next() {
        return messages.hasNext() ? messages.next() : null;
      }

      @Override
      public void close() {}
    };
  }
}
