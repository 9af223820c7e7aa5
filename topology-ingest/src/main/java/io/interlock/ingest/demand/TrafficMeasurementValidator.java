package io.interlock.ingest.demand;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.ExporterVolumes;
import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.FlowVolume;
import io.interlock.records.TrafficClass;
import io.interlock.records.ingest.FlowKey;
import io.interlock.records.ingest.FlowUsage;
import io.interlock.records.ingest.ReporterUsage;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Validates the traffic measurements in one record. The bad ones are left out, and reported
 * together.
 */
final class TrafficMeasurementValidator {
  private final SwitchNameResolver names;
  private final List<String> refusals = new ArrayList<>();

  TrafficMeasurementValidator(SwitchNameResolver names) {
    this.names = names;
  }

  FlowCounters check(FlowCounters reading) {
    InputLocation record = () -> "";
    String device = names.requireDevice(reading.getDevice(), record);
    requireCount(reading.getTimeMs(), "the time", record);
    List<FlowCounter> counters = new ArrayList<>();
    Set<String> ids = new HashSet<>();
    for (FlowCounter counter : reading.getCounters()) {
      attempt(
          () -> {
            InputLocation place = () -> "flow " + InputLocation.quote(counter.getId());
            FlowCounter checked = check(counter, place);
            if (!ids.add(counter.getId())) {
              throw place.error("it has two counters");
            }
            counters.add(checked);
          });
    }
    return new FlowCounters(device, reading.getTimeMs(), counters);
  }

  Optional<ReporterUsage> check(ExporterVolumes sums, List<TrafficClass> classes, long nowMs) {
    InputLocation place = () -> "exporter " + InputLocation.quote(sums.getExporter());
    boolean valid =
        attempt(
            () -> {
              InputLimits.requireName(sums.getExporter(), "its name", place);
              requireCount(sums.getTimeMs(), "the time", place);
            });
    if (!valid) {
      return Optional.empty();
    }
    List<FlowUsage> flows = new ArrayList<>();
    for (FlowVolume volume : sums.getVolumes()) {
      attempt(() -> flows.add(usage(volume, classes, place)));
    }
    long timeMs =
        sums.getTimeMs() > nowMs + TrafficMeasurementWindows.MAX_CLOCK_LEAD_MS
            ? nowMs
            : sums.getTimeMs();
    return Optional.of(new ReporterUsage(sums.getExporter(), timeMs, flows));
  }

  void report(String record, Decision decision) {
    if (!refusals.isEmpty()) {
      decision.reject(DemandIntervalEmitter.describeRefusals(refusals, record));
    }
  }

  private FlowCounter check(FlowCounter counter, InputLocation place) {
    Integer dscp = counter.getDscp().orElse(null);
    TrafficMatrixBuilder.requireIdAndDscp(counter.getId(), dscp, place);
    return new FlowCounter(
        counter.getId(),
        names.require(counter.getSrc(), place),
        names.require(counter.getDst(), place),
        dscp,
        InputLimits.requireWeight(counter.getWeight(), place),
        requireCount(counter.getOfferedBytes(), "offeredBytes", place),
        counter.getAgeMs().orElse(null));
  }

  private FlowUsage usage(FlowVolume volume, List<TrafficClass> classes, InputLocation place) {
    String src = names.require(volume.getSrc(), place);
    String dst = names.require(volume.getDst(), place);
    TrafficClass kind =
        classOf(volume.getDscp(), classes)
            .or(() -> classOf(0, classes))
            .orElseGet(() -> new TrafficClass(classes.isEmpty() ? volume.getDscp() : 0, 1.0));
    Integer dscp = kind.getDscp() == 0 ? null : kind.getDscp();
    String id = TrafficMatrixBuilder.defaultFlowId(src, dst, dscp);
    TrafficMatrixBuilder.requireIdAndDscp(id, dscp, place);
    FlowKey flow = new FlowKey(id, src, dst, dscp, kind.getWeight());
    return new FlowUsage(flow, requireCount(volume.getBytes(), "bytes", place), null);
  }

  private static Optional<TrafficClass> classOf(int dscp, List<TrafficClass> classes) {
    return classes.stream().filter(kind -> kind.getDscp() == dscp).findFirst();
  }

  private static long requireCount(long count, String what, InputLocation place) {
    if (count < 0) {
      throw place.error(what + " is negative (" + count + ")");
    }
    return count;
  }

  private boolean attempt(Runnable check) {
    try {
      check.run();
      return true;
    } catch (BadInputException e) {
      refusals.add(e.reason());
      return false;
    }
  }
}
