package io.interlock.app.operate;

import io.interlock.records.Mode;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/**
 * The commands that decide whether the scheduler may send operations: pause, resume, mode and
 * approve.
 */
public final class SchedulerControlCommands {
  private SchedulerControlCommands() {}

  /** Stops the sending of operations. */
  @Command(
      name = "pause",
      description = "Stops sending operations, even repairs. The switches keep forwarding.",
      footer = {"%nExample:", "  interlock pause --data-dir data"})
  public static final class Pause implements Runnable {
    @Mixin private ApiClientOptions api;

    @Override
    public void run() {
      api.command("pause", Map.of());
    }
  }

  /** Ends a pause. */
  @Command(
      name = "resume",
      description = "Ends a pause, and moves on to the newest plan.",
      footer = {"%nExample:", "  interlock resume --data-dir data"})
  public static final class Resume implements Runnable {
    @Mixin private ApiClientOptions api;

    @Override
    public void run() {
      api.command("resume", Map.of());
    }
  }

  /** Sets the mode. */
  @Command(
      name = "mode",
      description = "Has plans carried out at once, after approval, or never.",
      footer = {
        "%nLeaving shadow mode takes real switches over at once, also into approval mode or a"
            + " pause. If another controller forwarded until then, hosts lose traffic until the first"
            + " update is approved or resumed.",
        "%nExample:",
        "  interlock mode shadow"
      })
  public static final class SetMode implements Runnable {
    @Parameters(paramLabel = "MODE", description = "automatic, approval or shadow.")
    private Mode mode;

    @Mixin private ApiClientOptions api;

    @Override
    public void run() {
      api.command("mode", Map.of("mode", mode));
    }
  }

  /** Approves an update. */
  @Command(
      name = "approve",
      description = "Lets an update run in approval mode.",
      footer = {"%nExample:", "  interlock approve 42"})
  public static final class Approve implements Runnable {
    @Parameters(paramLabel = "UPDATE", description = "Its number, as status shows it.")
    private long update;

    @Mixin private ApiClientOptions api;

    @Override
    public void run() {
      api.command("approve", Map.of("update", update));
    }
  }
}
