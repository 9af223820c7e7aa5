package io.interlock.journal.streams;

import io.interlock.schemas.decider.PipelineStage;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/**
 * A pipeline stage with the inputs and settings that it is deployed with.
 *
 * @param feeds the public topics that are merged into its journal
 * @param settings records given to each network's decider whenever this instance takes it over
 * @param seeds records given once to a new network's decider, before anything else
 */
public record PipelineStageConfig(
    PipelineStage stage,
    List<StageInputTopic> feeds,
    List<SpecificRecord> settings,
    List<SpecificRecord> seeds) {
  public PipelineStageConfig(
      PipelineStage stage, List<StageInputTopic> feeds, List<SpecificRecord> settings) {
    this(stage, feeds, settings, List.of());
  }
}
