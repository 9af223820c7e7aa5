package io.interlock.app.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.app.cli.Output;
import io.interlock.app.cluster.ClusterOptions;
import io.interlock.app.cluster.Connection;
import io.interlock.journal.replay.Export;
import io.interlock.journal.replay.FileRecording;
import io.interlock.journal.replay.KafkaRecording;
import io.interlock.journal.replay.Recording;
import io.interlock.journal.replay.Replay;
import io.interlock.journal.replay.Span;
import io.interlock.journal.replay.Track;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.decider.Stage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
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
  @Mixin private ClusterOptions cluster;
  @Mixin private ReplayRangeOptions range;
  @Mixin private ReplayQueryOptions queryOptions;
  @Mixin private Output output;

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
    Span span = range.span();
    Optional<ReplayQuery> query = queryOptions.query();
    List<Stage> stages = range.stages(query.flatMap(ReplayQuery::stage));
    ReplayResultSummary results = new ReplayResultSummary(verify);
    try (Connection connection = exported == null ? cluster.connect() : null;
        Recording recording = open(connection)) {
      List<Track> tracks = ReplayRangeOptions.tracks(recording, stages, cluster.namedNetwork());
      if (exportTo != null) {
        export(tracks, span, exportTo);
      }
      for (Track track : tracks) {
        Replay replay =
            Replay.of(
                track, span, verify, query.map(asked -> asked.observe(track)).orElse(step -> {}));
        query.ifPresent(asked -> asked.conclude(track, replay));
        results.add(track, replay);
        if (replay.unreachable() > 0) {
          output.notice(
              "%d records of the %s journal of %s are older than its checkpoints, and were not replayed"
                  .formatted(replay.unreachable(), track.stage().name(), track.network()));
        }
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
          }
        });
    return results.differences() == 0 ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private Recording open(@Nullable Connection connection) {
    return connection == null
        ? new FileRecording(Objects.requireNonNull(exported))
        : new KafkaRecording(connection.cluster());
  }

  private void export(List<Track> tracks, Span span, Path file) {
    try {
      Export.write(tracks, span, file);
    } catch (NoSuchFileException | AccessDeniedException e) {
      throw new BadInputException(
          "--export " + file + ": its folder is missing or not writable", e);
    } catch (IOException e) {
      throw new FailureException("cannot write " + file + ": " + e.getMessage(), e);
    }
    output.say("Wrote " + file + ".");
  }
}
