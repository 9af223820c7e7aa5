package io.interlock.ingest.relay;

import io.interlock.ingest.IngestStage;
import io.interlock.ingest.collectors.FlowSums;
import io.interlock.ingest.files.JsonEvents;
import io.interlock.journal.streams.Feed;
import io.interlock.journal.streams.StagePlan;
import io.interlock.records.IngestSettings;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.OptionalDouble;

/**
 * The configuration of ingest: the stage's settings, the collector topics to read, and how to read
 * flow records.
 */
public record IngestPlan(
    IngestSettings settings, CollectorTopics topics, FlowSums.Options flowOptions) {

  /** The stage, whose public topics take Avro and plain JSON alike. */
  public StagePlan stagePlan() {
    return new StagePlan(
        IngestStage.STAGE,
        List.of(
            new Feed(Topic.LINK_STATE, IngestStage.LINK_STATE_TYPES, this::toAvro),
            new Feed(Topic.TRAFFIC_MATRIX, IngestStage.TRAFFIC_TYPES, this::toAvro)),
        List.of(settings));
  }

  /**
   * An event with no time gets one here, before the journal, so that a replay sees the same time.
   */
  private byte[] toAvro(byte[] value) {
    OptionalDouble defaultMbps =
        settings.getDefaultCapacityMbps().map(OptionalDouble::of).orElse(OptionalDouble.empty());
    return JsonEvents.toAvro(value, System.currentTimeMillis(), defaultMbps);
  }
}
