package io.interlock.journal.replay;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginalMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.RecordedMessage;
import io.interlock.records.RecordedTrack;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.jspecify.annotations.Nullable;

/** A recording that {@link RecordingExporter} wrote. It needs no broker. */
public final class FileJournalRecording implements JournalRecording {
  private final Path file;
  private final ZipFile zip;
  private final List<RecordedTrack> listed = new ArrayList<>();

  public FileJournalRecording(Path file) {
    this.file = file;
    try {
      zip = new ZipFile(file.toFile());
    } catch (NoSuchFileException e) {
      throw new BadInputException(file + ": no such file", e);
    } catch (IOException e) {
      throw damaged(file, e);
    }
    try (DataFileStream<RecordedTrack> tracks =
        open(RecordingExporter.TRACKS, RecordedTrack.class)) {
      tracks.forEach(listed::add);
    } catch (IOException | AvroRuntimeException e) {
      close();
      throw damaged(file, e);
    }
  }

  @Override
  public List<RecordedStageHistory> histories(PipelineStage stage) {
    List<RecordedStageHistory> tracks = new ArrayList<>();
    for (int number = 0; number < listed.size(); number++) {
      if (listed.get(number).getStage().equals(stage.name())) {
        tracks.add(new FileStageHistory(stage, number, listed.get(number)));
      }
    }
    return tracks;
  }

  private <T> DataFileStream<T> open(String name, Class<T> type) throws IOException {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null) {
      throw new IOException("it has no " + name);
    }
    return new DataFileStream<>(zip.getInputStream(entry), new SpecificDatumReader<>(type));
  }

  private static BadInputException damaged(Path file, Exception cause) {
    return new BadInputException(
        file + " is not a whole file from replay --export: " + cause.getMessage(), cause);
  }

  @Override
  public void close() {
    try {
      zip.close();
    } catch (IOException e) {
      throw damaged(file, e);
    }
  }

  private final class FileStageHistory implements RecordedStageHistory {
    private final PipelineStage stage;
    private final int number;
    private final RecordedTrack listing;

    FileStageHistory(PipelineStage stage, int number, RecordedTrack listing) {
      this.stage = stage;
      this.number = number;
      this.listing = listing;
    }

    @Override
    public PipelineStage stage() {
      return stage;
    }

    @Override
    public String network() {
      return listing.getNetwork();
    }

    @Override
    public long firstOffset() {
      return listing.getFirstOffset();
    }

    @Override
    public long endOffset() {
      return listing.getEndOffset();
    }

    @Override
    public RecordedMessageCursor journal(long fromOffset) {
      return new FileCursor(RecordingExporter.journalEntry(number), stage.journal(), fromOffset);
    }

    @Override
    public RecordedMessageCursor outputs(Topic topic, long fromTimeMs) {
      return new FileCursor(RecordingExporter.outputEntry(number, topic), topic, 0);
    }

    @Override
    public OptionalLong damagedUntilMs(Topic topic) {
      ZipEntry entry = zip.getEntry(RecordingExporter.damageEntry(number, topic));
      if (entry == null) {
        return OptionalLong.empty();
      }
      try (InputStream digits = zip.getInputStream(entry)) {
        return OptionalLong.of(
            Long.parseLong(new String(digits.readAllBytes(), StandardCharsets.UTF_8)));
      } catch (IOException | NumberFormatException e) {
        throw damaged(file, e);
      }
    }

    @Override
    public boolean isTruncated(Topic topic) {
      return listing.getTruncated().contains(topic.topicName());
    }
  }

  /** A topic that a later release added has no entry, and counts as empty. */
  private final class FileCursor implements RecordedMessageCursor {
    private final @Nullable DataFileStream<RecordedMessage> messages;
    private final Topic topic;
    private final long fromOffset;

    FileCursor(String name, Topic topic, long fromOffset) {
      this.topic = topic;
      this.fromOffset = fromOffset;
      try {
        messages = zip.getEntry(name) == null ? null : open(name, RecordedMessage.class);
      } catch (IOException | AvroRuntimeException e) {
        throw damaged(file, e);
      }
    }

    @Override
    public @Nullable KafkaMessage next() {
      try {
        while (messages != null && messages.hasNext()) {
          RecordedMessage message = messages.next();
          if (message.getOffset() >= fromOffset) {
            return new KafkaMessage(
                new KafkaMessagePosition(
                    topic.topicName(), message.getPartition(), message.getOffset()),
                message.getTimeMs(),
                message.getValue().map(ByteBuffer::array).orElse(null),
                OriginatingDecision.parse(message.getOrigin().orElse(null)),
                message.getSource().map(OriginalMessagePosition::parse).orElse(null));
          }
        }
        return null;
      } catch (AvroRuntimeException e) {
        throw damaged(file, e);
      }
    }

    @Override
    public void close() {
      try {
        if (messages != null) {
          messages.close();
        }
      } catch (IOException e) {
        throw damaged(file, e);
      }
    }
  }
}
