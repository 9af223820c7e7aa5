package io.interlock.app.pipeline;

import io.interlock.records.LinkEvent;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.wire.Codec;
import java.util.Iterator;
import java.util.List;
import java.util.zip.CRC32C;
import org.apache.avro.specific.SpecificRecord;

/**
 * Traffic and events for a run to feed itself, in time order.
 *
 * @param steps may be endless
 * @param fingerprint the same for the same traffic, so that a restart knows whether to carry on
 * @param length how many intervals there are; 0 if endless
 */
public record TrafficScenario(Iterator<ScenarioStep> steps, String fingerprint, int length) {
  /** One interval's traffic, and what happens to links and policies just before it. */
  public record ScenarioStep(
      List<LinkEvent> events, TrafficMatrix matrix, List<SpecificRecord> policies) {
    public ScenarioStep(List<LinkEvent> events, TrafficMatrix matrix) {
      this(events, matrix, List.of());
    }
  }

  static TrafficScenario of(List<TrafficMatrix> matrices) {
    return new TrafficScenario(
        matrices.stream().map(matrix -> new ScenarioStep(List.of(), matrix)).iterator(),
        fingerprintOf(matrices),
        matrices.size());
  }

  public static String fingerprintOf(List<? extends SpecificRecord> records) {
    CRC32C checksum = new CRC32C();
    records.forEach(record -> checksum.update(Codec.encode(record)));
    return Long.toHexString(checksum.getValue());
  }
}
