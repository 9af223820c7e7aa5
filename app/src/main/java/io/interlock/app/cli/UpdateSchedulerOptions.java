package io.interlock.app.cli;

import io.interlock.records.ForwardingKind;
import io.interlock.records.SchedulerKind;
import io.interlock.records.UpdateSettings;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that steer the scheduler, offline and live. */
public final class UpdateSchedulerOptions {
  @Option(
      names = "--scheduler",
      paramLabel = "NAME",
      converter = SchedulerNames.class,
      completionCandidates = SchedulerNames.class,
      description = "One of ${COMPLETION-CANDIDATES}. The last two are unsafe. Default: dionysus.")
  private SchedulerKind scheduler = SchedulerKind.DIONYSUS;

  @Option(
      names = "--forwarding",
      paramLabel = "merged|tunnel|wcmp",
      description =
          "Paths share the entries of common tails, have their own, or split at every hop. Default: merged for a new live network, a stored one's own, tunnel offline.")
  private @Nullable ForwardingKind forwarding;

  @Option(
      names = "--drain",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description =
          "How long an emptied tunnel stays. Default: 250ms on OpenFlow, 50ms emulated, 0 offline.")
  private @Nullable Duration drain;

  @Option(
      names = "--max-limited",
      paramLabel = "K",
      description =
          "The most flows that may be slowed to break deadlocks. Default: as few as found.")
  private @Nullable Integer maxLimited;

  @Option(
      names = "--no-overload",
      description = "Leave flows where they are rather than follow a target that overloads a link.")
  private boolean noOverload;

  @Option(
      names = "--search-steps",
      paramLabel = "N",
      description = "How many operations the search for a faster order may simulate for a plan.")
  private @Nullable Long searchSteps;

  /** A scheduler's name on the command line. */
  public static String label(SchedulerKind kind) {
    return kind.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Overrides the given defaults with the flags. */
  public UpdateSettings.Builder applyTo(UpdateSettings.Builder defaults) {
    if (drain != null) {
      defaults.setDrainMs(drain.toMillis());
    }
    if (forwarding != null) {
      defaults.setForwarding(forwarding).setKeepsForwarding(false);
    }
    if (searchSteps != null) {
      defaults.setSearchSteps(searchSteps);
    }
    return defaults
        .setScheduler(scheduler)
        .setMaxLimitedFlows(maxLimited)
        .setAllowOverload(!noOverload);
  }

  /** Reads and lists the names of schedulers. */
  public static final class SchedulerNames
      implements Iterable<String>, ITypeConverter<SchedulerKind> {
    @Override
    public Iterator<String> iterator() {
      return Arrays.stream(SchedulerKind.values()).map(UpdateSchedulerOptions::label).iterator();
    }

    @Override
    public SchedulerKind convert(String name) {
      return Arrays.stream(SchedulerKind.values())
          .filter(kind -> label(kind).equalsIgnoreCase(name))
          .findFirst()
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      "'" + name + "' is not one of " + String.join(", ", this)));
    }
  }
}
