package io.interlock.ingest.relay;

import io.interlock.ingest.IngestStage;
import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.ingest.files.JsonEventParser;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.StageInputTopic;
import io.interlock.records.IngestSettings;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.OptionalDouble;

/**
 * The configuration of ingest: the stage's settings, the collector topics to read, and how to read
 * flow records.
 */
public record IngestConfig(
    IngestSettings settings, CollectorTopics topics, FlowRecordAggregator.Options flowOptions) {

  /** The stage, whose public topics take Avro and plain JSON alike. */
  public PipelineStageConfig stagePlan() {
    return new PipelineStageConfig(
        IngestStage.STAGE,
        List.of(
            new StageInputTopic(Topic.LINK_STATE, IngestStage.LINK_STATE_TYPES, this::toAvro),
            new StageInputTopic(Topic.TRAFFIC_MATRIX, IngestStage.TRAFFIC_TYPES, this::toAvro)),
        List.of(settings));
  }

  /**
   * An event with no time gets one here, before the journal, so that a replay sees the same time.
   */
  private byte[] toAvro(byte[] value) {
    OptionalDouble defaultMbps =
        settings.getDefaultCapacityMbps().map(OptionalDouble::of).orElse(OptionalDouble.empty());
    return JsonEventParser.toAvro(value, System.currentTimeMillis(), defaultMbps);
  }
}
