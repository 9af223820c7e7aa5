package io.interlock.ingest;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.FlowCounters;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.PortEvent;
import io.interlock.records.RouterEvent;
import io.interlock.records.SwitchEvent;
import io.interlock.records.Topology;
import io.interlock.records.TrafficClass;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/**
 * Defines the ingest stage: its decider, the records that its public topics take, and the limits on
 * its settings.
 */
public final class IngestStage {
  public static final PipelineStage STAGE =
      new PipelineStage("ingest", Topic.INGEST_JOURNAL, TopologyAndDemandDecider::new);

  /** The records that belong on {@link Topic#LINK_STATE}. */
  public static final List<Class<? extends SpecificRecord>> LINK_STATE_TYPES =
      List.of(
          Topology.class,
          Inventory.class,
          LinkEvent.class,
          SwitchEvent.class,
          PortEvent.class,
          RouterEvent.class,
          AdjacencyEvent.class);

  /** The records that belong on {@link Topic#TRAFFIC_MATRIX}. */
  public static final List<Class<? extends SpecificRecord>> TRAFFIC_TYPES =
      List.of(TrafficMatrix.class, FlowCounters.class, TrafficSample.class);

  private static final long DAY_MS = Duration.ofDays(1).toMillis();
  private static final int MAX_WINDOWS = 60;

  private IngestStage() {}

  /** Returns the settings if they are valid, or else throws a {@code BadInputException}. */
  public static IngestSettings checked(IngestSettings settings) {
    long windowMs = settings.getWindowMs();
    requireBetween(settings.getHoldDownMs(), 0, DAY_MS, "the hold-down");
    requireBetween(windowMs, 100, DAY_MS, "the window");
    requireBetween(settings.getGraceMs(), 0, MAX_WINDOWS * windowMs, "the grace period");
    requireBetween(settings.getPeakMs(), 0, DAY_MS, "the peak period");
    InputLocation place = () -> "";
    if (!(settings.getDemandFactor() >= 1 && settings.getDemandFactor() <= 100)) {
      throw place.error(
          "the demand factor is " + settings.getDemandFactor() + ", not between 1 and 100");
    }
    InputLimits.requireAmount(settings.getMinDemandMbps(), "the least demand", place);
    settings
        .getDefaultCapacityMbps()
        .ifPresent(mbps -> InputLimits.requireAmount(mbps, "capacity", place));
    settings
        .getAliases()
        .forEach(alias -> InputLimits.requireName(alias.getName(), "an alias", place));
    for (TrafficClass kind : settings.getClasses()) {
      InputLocation named = () -> "class " + kind.getDscp();
      TrafficMatrixBuilder.requireDscp(kind.getDscp(), named);
      InputLimits.requireWeight(kind.getWeight(), named);
    }
    return settings;
  }

  private static void requireBetween(long ms, long least, long most, String what) {
    if (ms < least || ms > most) {
      throw new BadInputException(
          "%s is %s ms, not between %s and %s".formatted(what, ms, least, most));
    }
  }
}
