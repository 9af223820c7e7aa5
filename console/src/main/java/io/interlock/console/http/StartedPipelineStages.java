package io.interlock.console.http;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.schemas.decider.PipelineStage;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * The components that this process has started, on which its web server reports.
 *
 * @param components whether each component in this process is running, by name
 * @param stages the stages whose lag the metrics report
 * @param console present if this process serves the console and the API
 */
public record StartedPipelineStages(
    KafkaCluster cluster,
    KafkaRecordPublisher publisher,
    Map<String, BooleanSupplier> components,
    List<PipelineStage> stages,
    Optional<ConsoleSettings> console) {

  /** What the console needs to know of the pipeline. */
  public record ConsoleSettings(PipelineStage planner, PipelineStage scheduler, boolean emulated) {}
}
