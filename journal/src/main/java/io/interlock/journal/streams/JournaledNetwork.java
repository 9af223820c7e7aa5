package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.recovery.StandingInputLedger;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.journal.runner.RunningRelease;
import io.interlock.records.Chunk;
import io.interlock.records.Progress;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.journal.EntryRestamped;
import io.interlock.records.journal.ResendRequest;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/** The decider, stored state and background work of one network in one stage. */
final class JournaledNetwork {
  private static final String PROGRESS = "~progress";
  private static final String RELEASE = "~release";

  /** Bounds how much a replay must read to reach any offset. */
  private static final long CHECKPOINT_EVERY_MESSAGES = 1_000_000;

  private final String network;
  private final PipelineStageConfig config;
  private final Duration checkpointEvery;
  private final ChangeloggedStateStore rows;
  private final DeciderRunner runner;
  private final StandingInputLedger standingInputs;
  private final BackgroundWork background;
  private @Nullable Progress progress;

  /** A replay must be able to start where a release or a generation of the journal does. */
  private boolean needsCheckpoint;

  JournaledNetwork(
      String network,
      ChangeloggedStateStore rows,
      PipelineStageConfig config,
      Duration checkpointEvery,
      BackgroundWork background) {
    this.network = network;
    this.rows = rows;
    this.config = config;
    this.checkpointEvery = checkpointEvery;
    this.background = background;
    runner = new DeciderRunner(config.stage(), rows);
    standingInputs = new StandingInputLedger(config.stage(), rows);
    progress = progressIn(rows).orElse(null);
    needsCheckpoint = !RunningRelease.CURRENT.equals(rows.get(RELEASE));
  }

  static Optional<Progress> progressIn(ChangeloggedStateStore rows) {
    return Optional.ofNullable((Progress) rows.get(PROGRESS));
  }

  /** Stores rows that were rebuilt up to an offset. The next entry gets a checkpoint. */
  static void fill(
      ChangeloggedStateStore rows, Map<String, SpecificRecord> rebuilt, long endOffset) {
    rebuilt.forEach(rows::put);
    rows.remove(RELEASE);
    rows.put(PROGRESS, new Progress(endOffset - 1, 0L, 0L));
    rows.flush();
  }

  /** Writes the rows that have changed, as must be done before each commit. */
  void flush() {
    rows.flush();
  }

  /** Goes on with a journal that does not continue the one that was decided so far. */
  void beginGeneration(String damage) {
    runner.beginGeneration(
        progress == null ? 0 : progress.getOffset(), System.currentTimeMillis(), damage);
    // Stored, since this network's next entry may come only after another restart.
    rows.remove(RELEASE);
    needsCheckpoint = true;
  }

  /**
   * Decides a message.
   *
   * @param timeMs the time to decide it at
   * @param sender the decision that made its record
   */
  DeciderRunner.ProcessedMessage take(
      KafkaMessage stamped,
      long timeMs,
      @Nullable OriginatingDecision sender,
      TransactionalTopicWriter writer) {
    KafkaMessage message = stamped.at(timeMs);
    Progress before = progress;
    if (before == null) {
      config.seeds().forEach(seed -> runner.seed(seed, message));
      config.settings().forEach(settings -> runner.seed(settings, message));
    }
    if (before == null || checkpointIsDue(before, message)) {
      checkpoint(message, writer);
      before = new Progress(message.offset(), timeMs, 0L);
    }
    if (timeMs != stamped.timeMs()) {
      EntryRestamped note = new EntryRestamped(config.stage().name(), message.offset(), timeMs);
      writer.send(Topic.CHECKPOINTS, network, Codec.encode(note));
    }
    DeciderRunner.ProcessedMessage processed = runner.accept(message);
    if (processed.event() != null && isChunk(message)) {
      // The first write opens the transaction, and encoding large records could then outlast it.
      processed.decision().outputs().forEach(output -> runner.encodingOf(output.value()));
      rows.flush();
    }
    runner.encode(
        processed,
        (topic, encoded) ->
            writer.send(topic, network, encoded.value().array(), headers(encoded.origin())));
    progress =
        new Progress(message.offset(), before.getCheckpointMs(), before.getSinceCheckpoint() + 1);
    rows.put(PROGRESS, progress);
    if (processed.event() instanceof Tick tick) {
      background.took(tick);
    }
    background.schedule(
        processed.decision(), message.offset(), runner.offsetForDecider(message.offset()));
    standingInputs.note(processed, sender, runner::encodingOf, System.currentTimeMillis());
    exchangeLostInputs(processed, writer);
    return processed;
  }

  /** By its own Resumed, the stage has read all that was in its journal when it started. */
  private void exchangeLostInputs(
      DeciderRunner.ProcessedMessage processed, TransactionalTopicWriter writer) {
    if (processed.event() instanceof Resumed) {
      ResendRequest request = standingInputs.request(processed.message().timeMs());
      for (Topic journal : standingInputs.senders(runner.generation().isPresent())) {
        Chunks.split(request).forEach(value -> writer.send(journal, network, value));
      }
    } else if (processed.event() instanceof ResendRequest request) {
      for (StandingInputLedger.LostInput lost : standingInputs.answer(request)) {
        Header resent = KafkaProvenanceHeaders.resent(lost.firstOrigin());
        Chunks.split(lost.value())
            .forEach(value -> writer.send(lost.journal(), network, value, resent));
      }
    }
  }

  /** A periodic one waits for a small record, so that no transaction has both to do. */
  private boolean checkpointIsDue(Progress last, KafkaMessage next) {
    boolean periodIsOver =
        last.getSinceCheckpoint() >= CHECKPOINT_EVERY_MESSAGES
            || next.timeMs() - last.getCheckpointMs() >= checkpointEvery.toMillis();
    return needsCheckpoint || (periodIsOver && !isChunk(next));
  }

  private static boolean isChunk(KafkaMessage message) {
    return Codec.holds(message.value(), Chunk.getClassSchema());
  }

  private void checkpoint(KafkaMessage next, TransactionalTopicWriter writer) {
    List<byte[]> values =
        Chunks.split(runner.checkpointBefore(next, Optional.of(RunningRelease.CURRENT)));
    for (int index = 0; index < values.size(); index++) {
      OriginatingDecision origin =
          new OriginatingDecision(config.stage().name(), "", next.offset(), index);
      writer.send(Topic.CHECKPOINTS, network, values.get(index), headers(origin));
    }
    rows.put(RELEASE, RunningRelease.CURRENT);
    needsCheckpoint = false;
  }

  private Header[] headers(OriginatingDecision decision) {
    Header origin = KafkaProvenanceHeaders.origin(decision);
    return runner
        .generation()
        .map(since -> new Header[] {origin, KafkaProvenanceHeaders.generation(since.getBeganMs())})
        .orElseGet(() -> new Header[] {origin});
  }
}
