package io.interlock.app.run;

import io.interlock.app.pipeline.ControllerRun;
import io.interlock.app.pipeline.ControllerRunOptions;
import io.interlock.app.pipeline.RunInputFiles;
import io.interlock.app.pipeline.TrafficScenario;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.Topology;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the pipeline on the built-in network, unless files are named. */
@Command(
    name = "demo",
    description =
        "Runs a built-in network with synthetic traffic, a slow switch and a link failure.",
    footer = {"%nExample:", "  interlock demo --exit-when-done"})
public final class DemoCommand implements Callable<Integer> {
  @Mixin private ControllerRunOptions options;

  @Option(
      names = "--city",
      description = "In its place, run a city grid on which vehicles subscribe to cameras.")
  private boolean city;

  @Override
  public Integer call() {
    RunInputFiles files = options.files();
    if (files.areGiven()) {
      return files.run(options);
    }
    if (city) {
      CityMulticastDemo demo = new CityMulticastDemo();
      options.output().progress(demo.description());
      return new ControllerRun(options)
          .execute(
              Optional.of(LinkBundles.inventoryOf(demo.topology())),
              Optional.of(demo.script(options.exitsWhenDone())));
    }
    Topology topology = DemoNetwork.topology();
    TrafficScenario scenario = DemoNetwork.scenario(options.exitsWhenDone(), files::scaled);
    ControllerRun run = new ControllerRun(options);
    options
        .output()
        .progress(
            "Demo: %d sites, synthetic traffic. %s is %dx slower; %s-%s fails before interval %d."
                .formatted(
                    topology.getSwitches().size(),
                    DemoNetwork.SLOW_SWITCH,
                    DemoNetwork.SLOWNESS,
                    DemoNetwork.CUT_FROM,
                    DemoNetwork.CUT_TO,
                    DemoNetwork.CUT_BEFORE_INTERVAL));
    return run.execute(Optional.of(LinkBundles.inventoryOf(topology)), Optional.of(scenario));
  }
}
