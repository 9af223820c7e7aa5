package io.interlock.app.replay;

import io.interlock.console.replay.JournalRecordFilter;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that select records by the update, flow or switch that they mention. */
final class RecordFilterOptions {
  @Option(names = "--update", paramLabel = "N", description = "Only records of this update.")
  private @Nullable Long update;

  @Option(names = "--flow", paramLabel = "ID", description = "Only records that name this flow.")
  private @Nullable String flow;

  @Option(
      names = "--switch",
      paramLabel = "ID",
      description = "Only records that name this switch.")
  private @Nullable String switchId;

  JournalRecordFilter filter() {
    return new JournalRecordFilter(update, flow, switchId);
  }
}
