package io.interlock.console.http;

import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Publisher;
import io.interlock.schemas.decider.Stage;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * What a process has started, for its server to show.
 *
 * @param parts whether each part in this process is at work, by name
 * @param stages those whose lag it reports
 * @param console present if this process serves the console and the API
 */
public record Deployment(
    Cluster cluster,
    Publisher publisher,
    Map<String, BooleanSupplier> parts,
    List<Stage> stages,
    Optional<Console> console) {

  /** What the console needs to know of the pipeline. */
  public record Console(Stage planner, Stage scheduler, boolean emulated) {}
}
