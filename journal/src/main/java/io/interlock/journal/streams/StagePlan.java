package io.interlock.journal.streams;

import io.interlock.schemas.decider.Stage;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/**
 * A pipeline stage with the inputs and settings that it is deployed with.
 *
 * @param feeds the public topics that are merged into its journal
 * @param settings records given to each network's decider whenever this instance takes it over
 * @param seeds records given once to a new network's decider, before anything else
 */
public record StagePlan(
    Stage stage, List<Feed> feeds, List<SpecificRecord> settings, List<SpecificRecord> seeds) {
  public StagePlan(Stage stage, List<Feed> feeds, List<SpecificRecord> settings) {
    this(stage, feeds, settings, List.of());
  }
}
