package io.interlock.journal.replay;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.records.Checkpoint;
import io.interlock.records.RecordedMessage;
import io.interlock.records.RecordedTrack;
import io.interlock.schemas.wire.Topic;
import java.io.BufferedOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumWriter;

/**
 * Copies a range of some stage histories into one file: a zip of Avro container files. Each
 * history, which the file calls a track, begins at the checkpoint before the range, and holds the
 * journal and what its decisions wrote.
 */
public final class RecordingExporter {
  static final String TRACKS = "tracks.avro";

  private final ZipOutputStream zip;
  private final List<RecordedTrack> listed = new ArrayList<>();

  private RecordingExporter(ZipOutputStream zip) {
    this.zip = zip;
  }

  /** Writes the file atomically, so that a failure leaves no partial one. */
  public static void write(List<RecordedStageHistory> histories, JournalRange range, Path file)
      throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".part");
    try {
      try (var zip = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(draft)))) {
        new RecordingExporter(zip).addAll(histories, range);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Producers write the feeds, and bridges the port statistics. */
  static boolean holdsDecisions(Topic topic) {
    return topic.kind() != Topic.Kind.FEED && topic != Topic.PORT_STATISTICS;
  }

  static String journalEntry(int track) {
    return track + "/journal.avro";
  }

  static String outputEntry(int track, Topic topic) {
    return track + "/to-" + topic.topicName() + ".avro";
  }

  /** Present only for a journal that was damaged. It holds the time, in digits. */
  static String damageEntry(int track, Topic topic) {
    return track + "/damaged-until-" + topic.topicName() + ".txt";
  }

  private void addAll(List<RecordedStageHistory> histories, JournalRange range) throws IOException {
    for (RecordedStageHistory history : histories) {
      Optional<Checkpoint> start = ReplayCheckpointFinder.before(history, range);
      if (start.isPresent()) {
        add(history, start.get(), range);
      }
    }
    try (DataFileWriter<RecordedTrack> entry = begin(TRACKS, RecordedTrack.getClassSchema())) {
      for (RecordedTrack track : listed) {
        entry.append(track);
      }
    }
  }

  private void add(RecordedStageHistory history, Checkpoint start, JournalRange range)
      throws IOException {
    long endOffset = start.getOffset();
    try (RecordedMessageCursor journal = history.journal(start.getOffset());
        DataFileWriter<RecordedMessage> entry = beginMessages(journalEntry(listed.size()))) {
      for (KafkaMessage next = journal.next();
          next != null && !range.endsBefore(next);
          next = journal.next()) {
        entry.append(recorded(next));
        endOffset = next.offset() + 1;
      }
    }
    List<String> truncated = new ArrayList<>();
    for (Topic topic : Topic.values()) {
      if (holdsDecisions(topic) && addOutputs(history, topic, start, endOffset)) {
        truncated.add(topic.topicName());
      }
      OptionalLong damagedUntilMs = history.damagedUntilMs(topic);
      if (damagedUntilMs.isPresent()) {
        zip.putNextEntry(new ZipEntry(damageEntry(listed.size(), topic)));
        zip.write(Long.toString(damagedUntilMs.getAsLong()).getBytes(StandardCharsets.UTF_8));
        zip.closeEntry();
      }
    }
    listed.add(
        new RecordedTrack(
            history.stage().name(), history.network(), start.getOffset(), endOffset, truncated));
  }

  /**
   * Copies the outputs on one topic, and returns whether retention may have removed the first of
   * them.
   */
  private boolean addOutputs(
      RecordedStageHistory history, Topic topic, Checkpoint start, long endOffset)
      throws IOException {
    boolean mayHaveExpired = history.isTruncated(topic);
    try (RecordedMessageCursor outputs = history.outputs(topic, start.getTimeMs());
        DataFileWriter<RecordedMessage> entry = beginMessages(outputEntry(listed.size(), topic))) {
      for (KafkaMessage next = outputs.next(); next != null; next = outputs.next()) {
        long decided = Objects.requireNonNull(next.origin()).offset();
        if (decided >= endOffset) {
          break;
        } else if (decided >= start.getOffset()) {
          entry.append(recorded(next));
        } else {
          mayHaveExpired = false;
        }
      }
    }
    return mayHaveExpired;
  }

  private DataFileWriter<RecordedMessage> beginMessages(String name) throws IOException {
    return begin(name, RecordedMessage.getClassSchema());
  }

  private <T> DataFileWriter<T> begin(String name, Schema schema) throws IOException {
    zip.putNextEntry(new ZipEntry(name));
    return new DataFileWriter<T>(new SpecificDatumWriter<>(schema))
        .create(
            schema,
            new FilterOutputStream(zip) {
              @Override
              public void write(byte[] bytes, int from, int length) throws IOException {
                zip.write(bytes, from, length);
              }

              @Override
              public void close() throws IOException {
                zip.closeEntry();
              }
            });
  }

  private static RecordedMessage recorded(KafkaMessage message) {
    return new RecordedMessage(
        message.position().partition(),
        message.offset(),
        message.timeMs(),
        message.value() == null ? null : ByteBuffer.wrap(message.value()),
        Objects.toString(message.origin(), null),
        Objects.toString(message.source(), null));
  }
}
