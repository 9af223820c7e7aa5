package io.interlock.journal.runner;

import io.interlock.records.Checkpoint;
import io.interlock.records.Chunk;
import io.interlock.records.Row;
import io.interlock.records.Tick;
import io.interlock.records.journal.DecidingRelease;
import io.interlock.records.journal.JournalGeneration;
import io.interlock.records.journal.ResendRequest;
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
import java.util.IdentityHashMap;
import java.util.List;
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
  private static final String GENERATION_ROW = RUNTIME_ROWS + "generation";
  private static final String RELEASE_ROW = RUNTIME_ROWS + "release";

  /** How far the clock of a process or a broker may be ahead of a journal's. */
  static final long MAX_CLOCK_SKEW_MS = 600_000;

  /**
   * The result of processing one message.
   *
   * @param event the whole record; null if the message was unreadable, a repeat, or a chunk before
   *     the last
   * @param decision its outputs include the dead letters
   */
  public record ProcessedMessage(
      KafkaMessage message,
      @Nullable SpecificRecord event,
      Decision decision,
      MessageOutcome outcome) {}

  private final PipelineStage stage;
  private final DeciderStateStore rows;
  private final Reassembler reassembler = new Reassembler(this::storeChunk, this::removeChunk);
  private final IdentityHashMap<Chunk, String> chunkKeys = new IdentityHashMap<>();
  private final FeedRepeatFilter feeds;

  /** Of the latest decision's outputs, since one record may go to several places. */
  private IdentityHashMap<SpecificRecord, byte[]> encodings = new IdentityHashMap<>(4);

  private @Nullable JournalGeneration generation;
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
          }
        });
    feeds = new FeedRepeatFilter(rows, stored);
    generation = (JournalGeneration) stored.get(GENERATION_ROW);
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
    store(
        decider.decide(
            new JournalEntry(offsetForDecider(first.offset()) - 1, first.timeMs(), settings)));
  }

  /** Present once the network has recovered from a damaged journal. */
  public Optional<JournalGeneration> generation() {
    return Optional.ofNullable(generation);
  }

  /**
   * Goes on with a journal whose offsets may repeat those up to {@code lastOffset}. Deciders use
   * offsets as identities and as an order, so they are shown offsets above all that they have seen.
   */
  public void beginGeneration(long lastOffset, long nowMs, String cause) {
    generation = new JournalGeneration(nowMs, offsetForDecider(lastOffset) + 1, cause);
    rows.put(GENERATION_ROW, generation);
  }

  /** What the decider calls the entry at this offset of the journal. */
  public long offsetForDecider(long journalOffset) {
    return journalOffset + (generation == null ? 0 : generation.getOffsetShift());
  }

  /** The state as it stands before this message, signed with the release that decides from it. */
  public Checkpoint checkpointBefore(KafkaMessage next, Optional<DecidingRelease> release) {
    SortedMap<String, SpecificRecord> kept = rows.load();
    kept.keySet().removeIf(key -> !isNeededForReplay(key));
    release.ifPresent(signature -> kept.put(RELEASE_ROW, signature));
    List<Row> all = new ArrayList<>();
    kept.forEach((key, row) -> all.add(new Row(key, ByteBuffer.wrap(Codec.encode(row)))));
    return new Checkpoint(stage.name(), next.offset(), next.timeMs(), all);
  }

  /** The release that made a checkpoint. 0.1.0 did not sign them. */
  public static Optional<DecidingRelease> releaseOf(Checkpoint checkpoint) {
    return checkpoint.getRows().stream()
        .filter(row -> row.getKey().equals(RELEASE_ROW))
        .map(row -> (DecidingRelease) InMemoryStateStore.decode(row))
        .findFirst();
  }

  public static boolean followsRecovery(Checkpoint checkpoint) {
    return checkpoint.getRows().stream().anyMatch(row -> row.getKey().equals(GENERATION_ROW));
  }

  private static boolean isNeededForReplay(String key) {
    return !isRuntimeRow(key)
        || key.startsWith(CHUNK_ROWS)
        || key.startsWith(FeedRepeatFilter.ROWS)
        || key.equals(GENERATION_ROW);
  }

  public ProcessedMessage accept(KafkaMessage message) {
    offset = offsetForDecider(message.offset());
    encodings = new IdentityHashMap<>(4);
    OriginalMessagePosition source = message.source();
    Optional<MessageOutcome> repeat =
        source == null ? Optional.empty() : feeds.check(source, message.timeMs());
    if (repeat.isPresent()) {
      return new ProcessedMessage(message, null, new Decision(), repeat.get());
    }
    ProcessedMessage processed = decodeAndDecide(message);
    Decision decision = processed.decision();
    store(decision);
    KafkaMessagePosition position = source == null ? message.position() : source.position();
    for (String reason : decision.rejections()) {
      decision.emit(Topic.DEAD_LETTERS, position.deadLetter(reason, message.value()));
    }
    return processed;
  }

  /**
   * Encodes a decision's outputs, and passes each message to the sink in order, with its origin.
   */
  public void encode(ProcessedMessage processed, BiConsumer<Topic, EncodedOutput> sink) {
    int index = 0;
    for (Decision.Output output : processed.decision().outputs()) {
      for (byte[] value : Chunks.splitEncoded(encodingOf(output.value()))) {
        OriginatingDecision origin =
            new OriginatingDecision(stage.name(), "", processed.message().offset(), index++);
        sink.accept(output.topic(), new EncodedOutput(origin, ByteBuffer.wrap(value)));
      }
    }
  }

  /** An output's encoding, which is made once and is only to be read. */
  public byte[] encodingOf(SpecificRecord output) {
    return encodings.computeIfAbsent(output, Codec::encode);
  }

  /** A message that is yet to be written. */
  public record EncodedOutput(OriginatingDecision origin, ByteBuffer value) {}

  private ProcessedMessage decodeAndDecide(KafkaMessage message) {
    SpecificRecord event;
    try {
      event = reassembler.accept(Codec.decode(message.value())).orElse(null);
      requireGenuine(event, message);
    } catch (BadInputException e) {
      return new ProcessedMessage(message, null, rejection(e.reason()), MessageOutcome.UNREADABLE);
    }
    return event == null || event instanceof ResendRequest
        ? new ProcessedMessage(message, event, new Decision(), MessageOutcome.NOTHING_TO_DECIDE)
        : decide(message, event);
  }

  /** A tick sets the decider's clock, so one that no timer wrote could stop every deadline. */
  private static void requireGenuine(@Nullable SpecificRecord event, KafkaMessage message) {
    if (event instanceof Tick tick) {
      if (message.source() != null) {
        throw new BadInputException("a Tick does not belong on a public topic");
      }
      if (tick.getDueMs() > message.timeMs() + MAX_CLOCK_SKEW_MS) {
        throw new BadInputException(
            "the Tick came over ten minutes early; if a stage wrote it, its clock is ahead of the broker's");
      }
    }
  }

  private ProcessedMessage decide(KafkaMessage message, SpecificRecord event) {
    // The timer uses this process's clock, and the message has the broker's. A tick must not
    // appear to arrive before it was due.
    long timeMs =
        event instanceof Tick tick ? Math.max(tick.getDueMs(), message.timeMs()) : message.timeMs();
    try {
      Decision decision = decider.decide(new JournalEntry(offset, timeMs, event));
      return new ProcessedMessage(message, event, decision, MessageOutcome.DECIDED);
    } catch (BadInputException e) {
      decider = stage.restorer().apply(state());
      return new ProcessedMessage(message, event, rejection(e.reason()), MessageOutcome.DECIDED);
    } catch (RuntimeException | StackOverflowError e) {
      LOG.error("The {} stage could not decide {}", stage.name(), message.position(), e);
      decider = stage.restorer().apply(state());
      // Give only the class. The JVM drops the message of an exception that is thrown often, so
      // the message could differ in a replay.
      String reason = "the " + stage.name() + " stage failed on it: " + e.getClass().getName();
      return new ProcessedMessage(message, event, rejection(reason), MessageOutcome.FAILED);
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

  /** Whether a row is the runtime's, which no decider sees. */
  public static boolean isRuntimeRow(String key) {
    return key.startsWith(RUNTIME_ROWS);
  }

  private static SortedMap<String, SpecificRecord> withoutRuntimeRows(
      SortedMap<String, SpecificRecord> stored) {
    stored.keySet().removeIf(DeciderRunner::isRuntimeRow);
    return stored;
  }
}
