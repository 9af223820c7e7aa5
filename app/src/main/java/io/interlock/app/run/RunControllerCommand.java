package io.interlock.app.run;

import io.interlock.app.pipeline.ControllerRunOptions;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Runs the pipeline. */
@Command(
    name = "run",
    description = {
      "Runs the controller, on files or on the events that reach its topics.",
      "Started again on the same --data-dir, it carries on where it stopped."
    },
    footer = {
      "%nExample:",
      "  interlock run --topology net.json --demands traffic.csv --data-dir data"
    })
public final class RunControllerCommand implements Callable<Integer> {
  @Mixin private ControllerRunOptions options;

  @Override
  public Integer call() {
    return options.files().run(options);
  }
}
