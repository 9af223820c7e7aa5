package io.interlock.app.replay;

import io.interlock.app.cli.UpdateSchedulerOptions;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.console.replay.AlgorithmWhatIfQuery;
import io.interlock.console.replay.DeciderStateDumpQuery;
import io.interlock.console.replay.JournalListingQuery;
import io.interlock.console.replay.JournalRecordFilter;
import io.interlock.console.replay.OperationCauseQuery;
import io.interlock.console.replay.ReplayQuery;
import io.interlock.console.replay.SchedulerWhatIfQuery;
import io.interlock.console.replay.SwitchOperationId;
import io.interlock.records.SchedulerKind;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that choose the query, if any, that a replay answers. */
final class ReplayQueryOptions {
  @Mixin private RecordFilterOptions filterOptions;

  @Option(
      names = "--list",
      description = "Print each entry and what came of it. --update, --flow and --switch imply it.")
  private boolean list;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "The most entries listed (default: 1000).")
  private int limit = 1000;

  @Option(
      names = "--state",
      description = "Print the state at the end of the span, and what waits for what.")
  private boolean state;

  @Option(
      names = "--why",
      paramLabel = "SWITCH:SEQUENCE",
      description = "Say why this operation was sent when it was.")
  private @Nullable String why;

  @Option(
      names = "--with-algorithm",
      paramLabel = "NAME",
      description = "Plan the recorded intervals with this algorithm too, and compare.")
  private @Nullable String algorithm;

  @Option(
      names = "--with-scheduler",
      paramLabel = "NAME",
      converter = UpdateSchedulerOptions.SchedulerNames.class,
      description = "Make the recorded updates with this scheduler too, and compare.")
  private @Nullable SchedulerKind scheduler;

  Optional<ReplayQuery> query() {
    JournalRecordFilter filter = filterOptions.filter();
    List<ReplayQuery> asked = new ArrayList<>();
    if (list || (filter.isGiven() && !state)) {
      asked.add(new JournalListingQuery(filter, limit));
    }
    if (state) {
      asked.add(new DeciderStateDumpQuery(filter));
    }
    if (why != null) {
      asked.add(new OperationCauseQuery(SwitchOperationId.parse(why)));
    }
    if (algorithm != null) {
      asked.add(new AlgorithmWhatIfQuery(PipelineStages.TE, algorithm));
    }
    if (scheduler != null) {
      asked.add(new SchedulerWhatIfQuery(scheduler, UpdateSchedulerOptions.label(scheduler)));
    }
    if (asked.size() > 1) {
      throw new BadInputException(
          "ask one thing at a time: a list, --state, --why, --with-algorithm or --with-scheduler");
    }
    return asked.stream().findFirst();
  }
}
