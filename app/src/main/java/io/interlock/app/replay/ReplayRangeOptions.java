package io.interlock.app.replay;

import io.interlock.app.pipeline.PipelineStages;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.journal.replay.JournalRange;
import io.interlock.journal.replay.JournalRecording;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that choose which journals, and which stretch of them, to replay. */
final class ReplayRangeOptions {
  @Option(
      names = "--journal",
      paramLabel = "STAGE",
      description = "Only this stage's journal. With an offset the default is update; else all.")
  private @Nullable String journal;

  @Option(names = "--from-offset", paramLabel = "N", description = "The first journal offset.")
  private @Nullable Long fromOffset;

  @Option(names = "--to-offset", paramLabel = "N", description = "The last journal offset.")
  private @Nullable Long toOffset;

  @Option(
      names = "--from-time",
      paramLabel = "TIME",
      description = "The earliest time of an entry.")
  private @Nullable String fromTime;

  @Option(names = "--to-time", paramLabel = "TIME", description = "The latest time of an entry.")
  private @Nullable String toTime;

  JournalRange span() {
    JournalRange range =
        new JournalRange(
            fromOffset == null ? 0 : fromOffset,
            toOffset == null ? Long.MAX_VALUE : toOffset,
            fromTime == null
                ? 0
                : TimestampParser.STANDALONE.parseMs(fromTime, () -> "--from-time"),
            toTime == null
                ? Long.MAX_VALUE
                : TimestampParser.STANDALONE.parseMs(toTime, () -> "--to-time"));
    if (range.fromOffset() < 0 || range.toOffset() < 0) {
      throw new BadInputException("--from-offset and --to-offset cannot be negative");
    }
    if (range.fromOffset() > range.toOffset()) {
      throw new BadInputException(
          "--from-offset " + fromOffset + " is after --to-offset " + toOffset);
    }
    if (range.fromTimeMs() > range.toTimeMs()) {
      throw new BadInputException("--from-time " + fromTime + " is after --to-time " + toTime);
    }
    return range;
  }

  /**
   * The stages to replay. An offset is valid in only one journal, so with an offset the default is
   * the update stage and not all.
   */
  List<PipelineStage> stages(Optional<PipelineStage> implied) {
    if (implied.isPresent()) {
      if (journal != null && !journal.equals(implied.get().name())) {
        throw new BadInputException(
            "--journal "
                + journal
                + ": that question is about the "
                + implied.get().name()
                + " journal");
      }
      return List.of(implied.get());
    }
    if (journal == null) {
      return fromOffset == null && toOffset == null
          ? PipelineStages.ALL
          : List.of(PipelineStages.UPDATE);
    }
    List<PipelineStage> named =
        PipelineStages.ALL.stream().filter(stage -> stage.name().equals(journal)).toList();
    if (named.isEmpty()) {
      throw new BadInputException(
          "--journal %s is not one of %s"
              .formatted(
                  journal,
                  String.join(
                      ", ", PipelineStages.ALL.stream().map(PipelineStage::name).toList())));
    }
    return named;
  }

  /** The tracks of these stages: of one network, or of all. */
  static List<RecordedStageHistory> tracks(
      JournalRecording recording, List<PipelineStage> stages, Optional<String> network) {
    List<RecordedStageHistory> all =
        stages.stream().flatMap(stage -> recording.histories(stage).stream()).toList();
    List<RecordedStageHistory> chosen =
        all.stream()
            .filter(history -> network.map(history.network()::equals).orElse(true))
            .toList();
    if (chosen.isEmpty()) {
      throw new BadInputException(
          "nothing is recorded"
              + network.map(name -> " of network " + name).orElse("")
              + (all.isEmpty()
                  ? ""
                  : "; the networks are "
                      + String.join(
                          ", ",
                          all.stream().map(RecordedStageHistory::network).distinct().toList())));
    }
    return chosen;
  }
}
