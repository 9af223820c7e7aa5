package io.interlock.app.replay;

import io.interlock.app.run.Stages;
import io.interlock.ingest.text.Times;
import io.interlock.journal.replay.Recording;
import io.interlock.journal.replay.Span;
import io.interlock.journal.replay.Track;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Stage;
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

  Span span() {
    Span span =
        new Span(
            fromOffset == null ? 0 : fromOffset,
            toOffset == null ? Long.MAX_VALUE : toOffset,
            fromTime == null ? 0 : Times.ALONE.parseMs(fromTime, () -> "--from-time"),
            toTime == null ? Long.MAX_VALUE : Times.ALONE.parseMs(toTime, () -> "--to-time"));
    if (span.fromOffset() < 0 || span.toOffset() < 0) {
      throw new BadInputException("--from-offset and --to-offset cannot be negative");
    }
    if (span.fromOffset() > span.toOffset()) {
      throw new BadInputException(
          "--from-offset " + fromOffset + " is after --to-offset " + toOffset);
    }
    if (span.fromTimeMs() > span.toTimeMs()) {
      throw new BadInputException("--from-time " + fromTime + " is after --to-time " + toTime);
    }
    return span;
  }

  /**
   * The stages to replay. An offset is valid in only one journal, so with an offset the default is
   * the update stage and not all.
   */
  List<Stage> stages(Optional<Stage> implied) {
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
      return fromOffset == null && toOffset == null ? Stages.ALL : List.of(Stages.UPDATE);
    }
    List<Stage> named = Stages.ALL.stream().filter(stage -> stage.name().equals(journal)).toList();
    if (named.isEmpty()) {
      throw new BadInputException(
          "--journal %s is not one of %s"
              .formatted(
                  journal, String.join(", ", Stages.ALL.stream().map(Stage::name).toList())));
    }
    return named;
  }

  /** The tracks of these stages: of one network, or of all. */
  static List<Track> tracks(Recording recording, List<Stage> stages, Optional<String> network) {
    List<Track> all = stages.stream().flatMap(stage -> recording.tracks(stage).stream()).toList();
    List<Track> chosen =
        all.stream().filter(track -> network.map(track.network()::equals).orElse(true)).toList();
    if (chosen.isEmpty()) {
      throw new BadInputException(
          "nothing is recorded"
              + network.map(name -> " of network " + name).orElse("")
              + (all.isEmpty()
                  ? ""
                  : "; the networks are "
                      + String.join(", ", all.stream().map(Track::network).distinct().toList())));
    }
    return chosen;
  }
}
