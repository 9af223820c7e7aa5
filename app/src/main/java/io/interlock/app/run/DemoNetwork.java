package io.interlock.app.run;

import io.interlock.app.pipeline.TrafficScenario;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.LinkEvent;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** An invented European backbone, and a day of seeded, synthetic traffic that repeats. */
final class DemoNetwork {
  static final int INTERVALS_PER_DAY = 12;
  static final String SLOW_SWITCH = "Vienna";
  static final int SLOWNESS = 4;
  static final String CUT_FROM = "Paris";
  static final String CUT_TO = "Frankfurt";
  static final int CUT_BEFORE_INTERVAL = 5;

  private static final long SEED = 1;
  private static final Instant FIRST_DAY = Instant.parse("2026-01-01T00:00:00Z");
  private static final double CAPACITY_MBPS = 10_000;

  /** Mbit/s between two sites of size 1. At the evening peak, shortest paths cannot carry it. */
  private static final double UNIT_MBPS = 105;

  private record Site(String name, double latitude, double longitude, double size) {}

  private record Fibre(String from, String to, double latencyMs) {}

  private static final List<Site> SITES =
      List.of(
          new Site("London", 51.5, -0.1, 4),
          new Site("Amsterdam", 52.4, 4.9, 3),
          new Site("Paris", 48.9, 2.4, 3),
          new Site("Frankfurt", 50.1, 8.7, 4),
          new Site("Madrid", 40.4, -3.7, 2),
          new Site("Milan", 45.5, 9.2, 2),
          new Site("Vienna", 48.2, 16.4, 1.5),
          new Site("Warsaw", 52.2, 21.0, 1.5),
          new Site("Copenhagen", 55.7, 12.6, 1),
          new Site("Stockholm", 59.3, 18.1, 1.5));

  private static final List<Fibre> FIBRES =
      List.of(
          new Fibre("London", "Amsterdam", 2.5),
          new Fibre("London", "Paris", 2.4),
          new Fibre("London", "Madrid", 8.8),
          new Fibre("Amsterdam", "Frankfurt", 2.5),
          new Fibre("Amsterdam", "Copenhagen", 4.3),
          new Fibre("Paris", "Frankfurt", 3.3),
          new Fibre("Paris", "Madrid", 7.4),
          new Fibre("Paris", "Milan", 4.5),
          new Fibre("Madrid", "Milan", 8.3),
          new Fibre("Frankfurt", "Milan", 3.6),
          new Fibre("Frankfurt", "Vienna", 4.2),
          new Fibre("Frankfurt", "Copenhagen", 4.7),
          new Fibre("Milan", "Vienna", 4.4),
          new Fibre("Vienna", "Warsaw", 3.9),
          new Fibre("Warsaw", "Stockholm", 5.7),
          new Fibre("Copenhagen", "Stockholm", 3.7));

  private DemoNetwork() {}

  static Topology topology() {
    return new Topology(
        SITES.stream().map(DemoNetwork::toSwitch).toList(),
        FIBRES.stream().map(DemoNetwork::toLink).toList());
  }

  /** One day, or day after day. The cut link is mended as each new day begins. */
  static TrafficScenario scenario(boolean oneDay, UnaryOperator<TrafficMatrix> scale) {
    return new TrafficScenario(
        LongStream.range(0, oneDay ? INTERVALS_PER_DAY : Long.MAX_VALUE)
            .mapToObj(
                number ->
                    new TrafficScenario.ScenarioStep(events(number), scale.apply(matrix(number))))
            .iterator(),
        TrafficScenario.fingerprintOf(List.of(scale.apply(matrix(0)))),
        oneDay ? INTERVALS_PER_DAY : 0);
  }

  private static List<LinkEvent> events(long number) {
    long ofDay = number % INTERVALS_PER_DAY;
    if (ofDay != CUT_BEFORE_INTERVAL - 1 && (ofDay != 0 || number == 0)) {
      return List.of();
    }
    return List.of(
        LinkEvent.newBuilder()
            .setFrom(CUT_FROM)
            .setTo(CUT_TO)
            .setUp(ofDay == 0)
            .setTimeMs(0)
            .build());
  }

  /**
   * A gravity model: the product of the two sites' sizes, a daily cycle that peaks in the east
   * first, and noise.
   */
  private static TrafficMatrix matrix(long number) {
    SplittableRandom noise = new SplittableRandom(SEED + number);
    List<FlowDemand> flows = new ArrayList<>();
    for (Site src : SITES) {
      double dayAngle = 2 * Math.PI * number / INTERVALS_PER_DAY + src.longitude() / 15;
      double wave = 1 - 0.35 * StrictMath.cos(dayAngle);
      for (Site dst : SITES) {
        if (!src.equals(dst)) {
          double mbps = UNIT_MBPS * src.size() * dst.size() * wave * noise.nextDouble(0.7, 1.3);
          flows.add(
              FlowDemand.newBuilder()
                  .setId(src.name() + ">" + dst.name())
                  .setSrc(src.name())
                  .setDst(dst.name())
                  .setApps(List.of(new AppDemand(1.0, Math.rint(mbps))))
                  .build());
        }
      }
    }
    Duration sinceStart = Duration.ofDays(number).dividedBy(INTERVALS_PER_DAY);
    return new TrafficMatrix(FIRST_DAY.plus(sinceStart).toEpochMilli(), 0, 1, flows);
  }

  private static Switch toSwitch(Site site) {
    Switch usual =
        Switch.newBuilder()
            .setId(site.name())
            .setLatitude(site.latitude())
            .setLongitude(site.longitude())
            .build();
    int slowness = site.name().equals(SLOW_SWITCH) ? SLOWNESS : 1;
    return Switch.newBuilder(usual)
        .setInsertMs(usual.getInsertMs() * slowness)
        .setModifyMs(usual.getModifyMs() * slowness)
        .setDeleteMs(usual.getDeleteMs() * slowness)
        .build();
  }

  private static Link toLink(Fibre fibre) {
    return Link.newBuilder()
        .setFrom(fibre.from())
        .setTo(fibre.to())
        .setCapacityMbps(CAPACITY_MBPS)
        .setLatencyMs(fibre.latencyMs())
        .build();
  }
}
