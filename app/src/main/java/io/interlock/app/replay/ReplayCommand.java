package io.interlock.app.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.console.replay.ReplayQuery;
import io.interlock.console.replay.ReplayResultSummary;
import io.interlock.journal.replay.FileJournalRecording;
import io.interlock.journal.replay.JournalRange;
import io.interlock.journal.replay.JournalRecording;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.KafkaJournalRecording;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.replay.RecordingExporter;
import io.interlock.journal.replay.ReplayDifference;
import io.interlock.journal.runner.RunningRelease;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.decider.PipelineStage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the deciders again over their journals. It writes to no topic, and so reaches no switch. */
@Command(
    name = "replay",
    description = "Makes recorded decisions again, without reaching any switch.",
    footer = {
      "%nExamples:",
      "  interlock replay --data-dir data --verify",
      "  interlock replay --data-dir data --update 3 --switch Paris",
      "  interlock replay --data-dir data --why Paris:17"
    })
public final class ReplayCommand implements Callable<Integer> {
  @Mixin private KafkaClusterOptions cluster;
  @Mixin private ReplayRangeOptions range;
  @Mixin private ReplayQueryOptions queryOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--verify",
      description = "Compare each decision with the recorded one, and exit with 1 on a difference.")
  private boolean verify;

  @Option(
      names = "--recording",
      paramLabel = "FILE",
      description = "Read a file from --export, with no broker.")
  private @Nullable Path exported;

  @Option(names = "--export", paramLabel = "FILE", description = "Also write the span to one file.")
  private @Nullable Path exportTo;

  @Override
  public Integer call() {
    JournalRange span = range.span();
    Optional<ReplayQuery> query = queryOptions.query();
    List<PipelineStage> stages = range.stages(query.flatMap(ReplayQuery::stage));
    ReplayResultSummary results = new ReplayResultSummary(verify);
    List<ReplayDifference> firstDifferences = new ArrayList<>();
    try (KafkaClusterConnection connection = exported == null ? cluster.connect() : null;
        JournalRecording recording = open(connection)) {
      List<RecordedStageHistory> tracks =
          ReplayRangeOptions.tracks(recording, stages, cluster.namedNetwork());
      if (exportTo != null) {
        export(tracks, span, exportTo);
      }
      for (RecordedStageHistory history : tracks) {
        JournalReplay replay =
            JournalReplay.of(
                history,
                span,
                verify,
                query.map(asked -> asked.observe(history)).orElse(step -> {}));
        query.ifPresent(asked -> asked.conclude(history, replay));
        results.add(history, replay);
        replay.first().ifPresent(firstDifferences::add);
        noteWhatIsLeftOut(history, replay);
      }
    }
    output.result(
        () -> {
          ObjectNode json = results.json();
          query.ifPresent(asked -> asked.answer(json));
          return json;
        },
        out -> {
          query.ifPresent(asked -> asked.answer(out));
          if (query.isEmpty() || verify) {
            results.describe(out);
            firstDifferences.stream()
                .limit(1)
                .filter(ReplayDifference::crossesReleases)
                .forEach(difference -> out.println(otherRelease(difference)));
          }
        });
    return results.differences() == 0 ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private void noteWhatIsLeftOut(RecordedStageHistory history, JournalReplay replay) {
    replay
        .runner()
        .generation()
        .ifPresent(
            since ->
                output.notice(
                    "the %s stage recovered network %s at %s, because its journal %s; what it decided before cannot be replayed"
                        .formatted(
                            history.stage().name(),
                            history.network(),
                            Instant.ofEpochMilli(since.getBeganMs()),
                            since.getCause())));
    if (replay.unreachable() > 0) {
      output.notice(
          "%d records of the %s journal of %s are older than its checkpoints, and were not replayed"
              .formatted(replay.unreachable(), history.stage().name(), history.network()));
    }
  }

  private static String otherRelease(ReplayDifference difference) {
    return "Release %s recorded this, and %s replayed it. Releases decide differently, so verify with %s."
        .formatted(
            difference.recordedBy(), RunningRelease.CURRENT.getVersion(), difference.recordedBy());
  }

  private JournalRecording open(@Nullable KafkaClusterConnection connection) {
    return connection == null
        ? new FileJournalRecording(Objects.requireNonNull(exported))
        : new KafkaJournalRecording(connection.cluster());
  }

  private void export(List<RecordedStageHistory> tracks, JournalRange span, Path file) {
    try {
      RecordingExporter.write(tracks, span, file);
    } catch (NoSuchFileException | AccessDeniedException e) {
      throw new BadInputException(
          "--export " + file + ": its folder is missing or not writable", e);
    } catch (IOException e) {
      throw new CommandFailedException("cannot write " + file + ": " + e.getMessage(), e);
    }
    output.progress("Wrote " + file + ".");
  }
}
