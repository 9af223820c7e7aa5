package io.interlock.journal.runner;

import io.interlock.records.Checkpoint;
import io.interlock.records.Chunk;
import io.interlock.records.FeedPosition;
import io.interlock.records.Row;
import io.interlock.records.Tick;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import io.interlock.schemas.wire.Topic;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.BiConsumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one network's decider on the messages of its journal. It decodes them, joins chunks, stores
 * the decider's changes, and turns what cannot be read or decided into dead letters.
 */
public final class DeciderRunner {
  private static final Logger LOG = LoggerFactory.getLogger(DeciderRunner.class);
  private static final String RUNTIME_ROWS = "~";
  private static final String CHUNK_ROWS = RUNTIME_ROWS + "chunk/";
  private static final String FEED_ROWS = RUNTIME_ROWS + "feed/";

  /**
   * The result of processing one message.
   *
   * @param event the whole record; null if the message was unreadable, a repeat, or a chunk before
   *     the last
   * @param decision its outputs include the dead letters
   */
  public record ProcessedMessage(
      KafkaMessage message, @Nullable SpecificRecord event, Decision decision) {}

  private final PipelineStage stage;
  private final DeciderStateStore rows;
  private final Reassembler reassembler = new Reassembler(this::storeChunk, this::removeChunk);
  private final IdentityHashMap<Chunk, String> chunkKeys = new IdentityHashMap<>();
  private final Map<String, FeedPosition> feeds = new HashMap<>();
  private Decider decider;
  private long offset;

  public DeciderRunner(PipelineStage stage, DeciderStateStore rows) {
    this.stage = stage;
    this.rows = rows;
    SortedMap<String, SpecificRecord> stored = rows.load();
    stored.forEach(
        (key, row) -> {
          if (key.startsWith(CHUNK_ROWS)) {
            chunkKeys.put((Chunk) row, key);
            var unused = reassembler.accept(row);
          } else if (key.startsWith(FEED_ROWS)) {
            feeds.put(key, (FeedPosition) row);
          }
        });
    decider = stage.restorer().apply(withoutRuntimeRows(stored));
  }

  /** The decider in its current state, for inspection. */
  public Decider decider() {
    return decider;
  }

  /** The decider's own rows. */
  public SortedMap<String, SpecificRecord> state() {
    return withoutRuntimeRows(rows.load());
  }

  /**
   * Gives a new decider its settings before its first entry, which the first checkpoint records.
   */
  public void seed(SpecificRecord settings, KafkaMessage first) {
    store(decider.decide(new JournalEntry(first.offset() - 1, first.timeMs(), settings)));
  }

  /** The state as it stands before this message. */
  public Checkpoint checkpointBefore(KafkaMessage next) {
    List<Row> all = new ArrayList<>();
    rows.load()
        .forEach(
            (key, row) -> {
              if (!key.startsWith(RUNTIME_ROWS)
                  || key.startsWith(CHUNK_ROWS)
                  || key.startsWith(FEED_ROWS)) {
                all.add(new Row(key, ByteBuffer.wrap(Codec.encode(row))));
              }
            });
    return new Checkpoint(stage.name(), next.offset(), next.timeMs(), all);
  }

  public ProcessedMessage accept(KafkaMessage message) {
    offset = message.offset();
    OriginalMessagePosition source = message.source();
    if (source != null && !advanceFeedPosition(source)) {
      return new ProcessedMessage(message, null, new Decision());
    }
    Optional<SpecificRecord> event;
    Decision decision;
    try {
      event = reassembler.accept(Codec.decode(message.value()));
      decision = event.map(whole -> decide(message, whole)).orElseGet(Decision::new);
    } catch (BadInputException e) {
      event = Optional.empty();
      decision = rejection(e.reason());
    }
    store(decision);
    KafkaMessagePosition position = source == null ? message.position() : source.position();
    for (String reason : decision.rejections()) {
      decision.emit(Topic.DEAD_LETTERS, position.deadLetter(reason, message.value()));
    }
    return new ProcessedMessage(message, event.orElse(null), decision);
  }

  /**
   * Encodes a decision's outputs, and passes each message to the sink in order, with its origin.
   */
  public void encode(ProcessedMessage processed, BiConsumer<Topic, EncodedOutput> sink) {
    int index = 0;
    for (Decision.Output output : processed.decision().outputs()) {
      for (byte[] value : Chunks.split(output.value())) {
        OriginatingDecision origin =
            new OriginatingDecision(stage.name(), "", processed.message().offset(), index++);
        sink.accept(output.topic(), new EncodedOutput(origin, ByteBuffer.wrap(value)));
      }
    }
  }

  /** A message that is yet to be written. */
  public record EncodedOutput(OriginatingDecision origin, ByteBuffer value) {}

  /**
   * Records how far an input topic has been read. Returns false for a message that was already
   * copied into the journal, as happens when the copier's offsets are lost. A topic that was
   * deleted and created again also repeats offsets, but its later timestamps tell it apart.
   */
  private boolean advanceFeedPosition(OriginalMessagePosition source) {
    KafkaMessagePosition position = source.position();
    String key = FEED_ROWS + position.topic() + ":" + position.partition();
    FeedPosition last = feeds.get(key);
    if (last != null
        && position.offset() <= last.getOffset()
        && source.timeMs() <= last.getTimeMs()) {
      return false;
    }
    FeedPosition feedPosition = new FeedPosition(position.offset(), source.timeMs());
    feeds.put(key, feedPosition);
    rows.put(key, feedPosition);
    return true;
  }

  private Decision decide(KafkaMessage message, SpecificRecord event) {
    // The timer uses this process's clock, and the message has the broker's. A tick must not
    // appear to arrive before it was due.
    long timeMs =
        event instanceof Tick tick ? Math.max(tick.getDueMs(), message.timeMs()) : message.timeMs();
    try {
      return decider.decide(new JournalEntry(message.offset(), timeMs, event));
    } catch (BadInputException e) {
      decider = stage.restorer().apply(state());
      return rejection(e.reason());
    } catch (RuntimeException e) {
      LOG.error("The {} stage could not decide {}", stage.name(), message.position(), e);
      decider = stage.restorer().apply(state());
      // Give only the class. The JVM drops the message of an exception that is thrown often, so
      // the message could differ in a replay.
      return rejection("the " + stage.name() + " stage failed on it: " + e.getClass().getName());
    }
  }

  private void store(Decision decision) {
    for (Decision.RowChange change : decision.changes()) {
      SpecificRecord value = change.value();
      if (value == null) {
        rows.remove(change.key());
      } else {
        rows.put(change.key(), value);
      }
    }
  }

  private void storeChunk(Chunk chunk) {
    if (!chunkKeys.containsKey(chunk)) {
      // Keys sort by offset, so that a restored runner reads the chunks in their original order.
      String digits = Long.toString(offset);
      String key = CHUNK_ROWS + "0".repeat(19 - digits.length()) + digits;
      chunkKeys.put(chunk, key);
      rows.put(key, chunk);
    }
  }

  private void removeChunk(Chunk chunk) {
    rows.remove(Objects.requireNonNull(chunkKeys.remove(chunk)));
  }

  private static Decision rejection(String reason) {
    Decision decision = new Decision();
    decision.reject(reason);
    return decision;
  }

  /** Removes the runtime's own rows from a network's stored rows, which leaves the decider's. */
  public static SortedMap<String, SpecificRecord> withoutRuntimeRows(
      SortedMap<String, SpecificRecord> stored) {
    stored.keySet().removeIf(key -> key.startsWith(RUNTIME_ROWS));
    return stored;
  }
}
