package io.interlock.app.cli;

import io.interlock.records.ForwardingKind;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.update.dispatch.UpdateSettingsValidator;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that steer the scheduler of a live pipeline. */
public final class LiveUpdateOptions {
  /**
   * The default drain on real switches. It must cover both the packets still in a tunnel and the
   * time by which the ingress's datapath lags its barrier reply. Both grow on a software switch
   * that is short of CPU.
   */
  public static final long REAL_DRAIN_MS = 250;

  private static final UpdateSettings DEFAULTS = UpdateSettings.newBuilder().build();

  @Mixin UpdateSchedulerOptions scheduling;

  @Option(
      names = "--ack-timeout",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How late an acknowledgement may be before its switch is read. Default: 5s.")
  private Duration timeout = Duration.ofMillis(DEFAULTS.getTimeoutMs());

  @Option(
      names = "--switch-patience",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description =
          "How long updates wait for an absent or mute switch, or a late view. Default: 15s.")
  private Duration patience = Duration.ofMillis(DEFAULTS.getPatienceMs());

  @Option(
      names = "--window",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "The least work kept queued on each switch. Default: 20ms.")
  private Duration window = Duration.ofMillis(DEFAULTS.getWindowMs());

  @Option(
      names = "--reconcile-every",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How often each switch's tables are read and mended; 0 for never. Default: 1m.")
  private Duration reconcile = Duration.ofMillis(DEFAULTS.getReconcileMs());

  @Option(names = "--no-fallback", description = "Keep no shortest paths below the planned routes.")
  private boolean noFallback;

  /**
   * The settings, checked.
   *
   * @param quantum the step in which the planner splits flows
   * @param realSwitches whether the switches carry real traffic, in which case an unsafe scheduler
   *     is refused
   */
  public UpdateSettings settings(double quantum, boolean realSwitches) {
    long drainMs = realSwitches ? REAL_DRAIN_MS : DEFAULTS.getDrainMs();
    UpdateSettings settings =
        scheduling
            .applyTo(
                UpdateSettings.newBuilder()
                    .setDrainMs(drainMs)
                    .setForwarding(ForwardingKind.MERGED)
                    .setKeepsForwarding(true))
            .setQuantum(quantum)
            .setTimeoutMs(timeout.toMillis())
            .setPatienceMs(patience.toMillis())
            .setWindowMs(window.toMillis())
            .setReconcileMs(reconcile.toMillis())
            .setFallback(!noFallback)
            .build();
    if (realSwitches && UpdateSettingsValidator.isUnsafe(settings)) {
      throw new BadInputException(
          "--scheduler "
              + UpdateSchedulerOptions.label(settings.getScheduler())
              + " is unsafe, and drives only emulated switches");
    }
    UpdateSettingsValidator.check(settings);
    return settings;
  }
}
