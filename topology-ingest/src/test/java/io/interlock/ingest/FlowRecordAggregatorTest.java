package io.interlock.ingest;

import static io.interlock.ingest.IngestTestDriver.START_MS;
import static io.interlock.ingest.IngestTestDriver.topology;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.records.Alias;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.IngestSettings;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficClass;
import io.interlock.schemas.BadInputException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Follows flow records through the aggregator and the decider to the demand intervals. */
class FlowRecordAggregatorTest {
  private static final long WINDOW_MS = 10_000;
  private static final long HOUR_MS = 3_600_000;
  private static final String AT_A = "192.0.2.1";
  private static final String AT_B = "192.0.2.2";
  private static final String IN_A = "10.0.1.9";
  private static final String IN_B = "10.0.2.9";
  private static final String IN_C = "10.0.3.9";

  private final IngestTestDriver driver = new IngestTestDriver();
  private final IngestSettings.Builder settings =
      IngestSettings.newBuilder()
          .setWindowMs(WINDOW_MS)
          .setGraceMs(WINDOW_MS)
          .setPeakMs(0)
          .setDemandFactor(1)
          .setAliases(List.of(new Alias(AT_A, "A"), new Alias(AT_B, "B")));
  private Topology topology = topology("A-B", "B-C");
  private FlowRecordAggregator sums;

  @Test
  void scalesBySamplingRateAndCountsOnlyAtTheIngress() {
    advanceWindows(1).export(AT_A, IN_A, IN_C, 40).export(AT_B, IN_A, IN_C, 44).advanceWindows(2);

    assertThat(driver.demands("A>C")).containsExactly(40.0);
  }

  @Test
  void believesTheExporterThatSawMostOfASourceWhenNoneIsKnown() {
    advanceWindows(1).export("198.51.100.1", IN_A, IN_C, 40).export("198.51.100.1", IN_A, IN_B, 30);
    export("198.51.100.2", IN_A, IN_C, 44).advanceWindows(2);

    assertThat(driver.demands("A>C")).containsExactly(40.0);
  }

  @Test
  void countsARepeatedRecordOnceButTwinPacketSamplesTwice() {
    advanceWindows(1).export(AT_A, IN_A, IN_C, 40).export(AT_A, IN_A, IN_C, 40);
    long nowMs = driver.nowMs();
    String sample = goflow2(AT_A, IN_A, IN_B, 5, nowMs - 1, nowMs - 1);
    send(sample).send(sample).advanceWindows(2);

    assertThat(driver.demands("A>C")).containsExactly(40.0);
    assertThat(driver.demands("A>B")).containsExactly(10.0);
  }

  @Test
  void spreadsALongFlowOverItsWindows() {
    advanceWindows(2)
        .send(goflow2(AT_A, IN_A, IN_B, 30, START_MS + 5000, START_MS + 20_000))
        .advanceWindows(2);

    assertThat(driver.demands("A>B")).containsExactly(10.0, 20.0);
  }

  @Test
  void placesAFlowByItsArrivalWhenTheExportersClockIsHoursOff() {
    for (long skewMs : new long[] {-5 * HOUR_MS, 5 * HOUR_MS}) {
      long endMs = advanceWindows(1).driver.nowMs() + skewMs;
      send(goflow2(AT_A, IN_A, IN_B, 30, endMs - WINDOW_MS, endMs));
    }

    assertThat(advanceWindows(2).driver.demands("A>B")).containsExactly(30.0, 30.0);
    assertThat(driver.intervals.get(0).getTimeMs()).isEqualTo(START_MS);
  }

  @Test
  void takesALateRecordWithinTheGracePeriodAndWarnsOfALaterOne() {
    advanceWindows(1).export(AT_A, IN_A, IN_B, 10);
    String late = goflow2(AT_A, IN_A, IN_B, 5, START_MS, START_MS + WINDOW_MS);
    String tooLate = goflow2(AT_A, IN_A, IN_B, 7, START_MS, START_MS + WINDOW_MS);
    driver.advanceMs(WINDOW_MS / 2);
    send(late).driver.advanceMs(WINDOW_MS / 2);
    export(AT_A, IN_A, IN_B, 10).send(tooLate).advanceWindows(1);

    assertThat(driver.demands("A>B")).containsExactly(15.0, 10.0);
    assertThat(driver.reports)
        .anyMatch(w -> w.toString().contains("8750000 bytes were reported after"));
  }

  @Test
  void holdsTheDemandOfASilentExporterButNotOfAFlowThatEnded() {
    advanceWindows(1)
        .export(AT_A, IN_A, IN_C, 40)
        .export(AT_B, IN_B, IN_C, 20)
        .export(AT_B, IN_B, IN_A, 1);
    for (int window = 0; window < 3; window++) {
      advanceWindows(1).export(AT_B, IN_B, IN_A, 1);
    }
    advanceWindows(1);

    assertThat(driver.demands("A>C")).containsExactly(40.0, 40.0, 40.0, 40.0);
    assertThat(driver.demands("B>C")).containsExactly(20.0, 0.0, 0.0, 0.0);
    assertThat(driver.reports).singleElement().asString().contains("no measurements from A;");
  }

  @Test
  void doesNotTakeACollectorThatDiesMidWindowForADropInTraffic() {
    advanceWindows(1).export(AT_A, IN_A, IN_B, 40).driver.advanceMs(2000);
    send(goflow2(AT_A, IN_A, IN_B, 8, driver.nowMs() - 2000, driver.nowMs())).advanceWindows(3);

    assertThat(driver.demands("A>B")).containsExactly(40.0, 40.0);
  }

  @Test
  void followsThePeakWithAFactorAndAMinimum() {
    settings.setPeakMs(2 * WINDOW_MS).setDemandFactor(1.5).setMinDemandMbps(10);
    for (int mbps : new int[] {20, 40, 30, 2, 2}) {
      advanceWindows(1).export(AT_A, IN_A, IN_B, mbps);
    }

    assertThat(advanceWindows(1).driver.demands("A>B"))
        .containsExactly(30.0, 60.0, 60.0, 45.0, 10.0);
  }

  @Test
  void sortsPmacctRecordsIntoClassesByLongestPrefix() {
    settings.setClasses(List.of(new TrafficClass(46, 10.0)));
    topology =
        new Topology(List.of(site("A", "2001:db8::/32"), site("B", "2001:db8:b::/48")), List.of());
    String record =
        """
        {"ip_src": "2001:db8:a::1", "ip_dst": "2001:DB8:B::1", "tos": %s, "bytes": 1250000,
         "ip_proto": "udp", "label": {"a": [1]}, "flows": null, "timestamp_start": "%s"}""";
    advanceWindows(0).send(record.formatted(184, "2019-03-01 12:00:00.250000"));
    send(record.formatted(32, "1677577561.000000") + record.formatted(0, "0000-00-00 00:00:00"));
    send("{\"event_type\": \"purge_init\"}").advanceWindows(2);

    assertThat(driver.intervals.get(0).getFlows())
        .containsExactly(
            new FlowDemand("A>B", "A", "B", List.of(new AppDemand(1.0, 2.0)), null),
            new FlowDemand("A>B:46", "A", "B", List.of(new AppDemand(10.0, 1.0)), 46));
  }

  @Test
  void warnsWhenMostRecordsBelongToNoSite() {
    advanceWindows(1).export(AT_A, "203.0.113.5", IN_B, 10).advanceWindows(2);

    assertThat(driver.intervals).isEmpty();
    assertThat(driver.reports).singleElement().asString().contains("1 of 1 flow records");
  }

  @Test
  void holdsOneSumForAPairHoweverManyRecordsItHas() {
    advanceWindows(1);
    for (int record = 1; record <= 2000; record++) {
      sums.add(goflow2(AT_A, IN_A, IN_B, record, START_MS, START_MS + 10).getBytes(UTF_8), 0);
    }

    assertThat(sums.size()).isEqualTo(2);
  }

  @Test
  void refusesARecordByItsFieldAndCause() {
    String good = advanceWindows(1).goflow2(AT_A, IN_A, IN_B, 1, START_MS, START_MS + 1);

    assertThatThrownBy(() -> send(good.replace("1250", "-4")))
        .isInstanceOf(BadInputException.class)
        .hasMessage("bytes: \"-4\" is not a whole number from 0 up");
    assertThatThrownBy(() -> send(good.replace(IN_B, "10.0.2.999")))
        .hasMessage("\"10.0.2.999\" is not an IP address");
    assertThatThrownBy(() -> send("{}")).hasMessageContaining("needs bytes");
  }

  private FlowRecordAggregatorTest advanceWindows(int windows) {
    if (sums == null) {
      driver.write(settings.build(), topology);
      sums =
          new FlowRecordAggregator(
              driver.sites, settings.build(), FlowRecordAggregator.Options.DEFAULTS);
    }
    driver.advanceMs(windows * WINDOW_MS);
    return this;
  }

  /** Exports a flow that ran at this rate for the window that has just ended. */
  private FlowRecordAggregatorTest export(String exporter, String src, String dst, int mbps) {
    return send(goflow2(exporter, src, dst, mbps, driver.nowMs() - WINDOW_MS, driver.nowMs()));
  }

  private FlowRecordAggregatorTest send(String message) {
    sums.add(message.getBytes(UTF_8), driver.nowMs());
    sums.drain().ifPresent(driver::write);
    return this;
  }

  /** A record, received now, with as many bytes as this rate carries in one window. */
  private String goflow2(
      String exporter, String src, String dst, int mbps, long startMs, long endMs) {
    return """
        {"sampler_address": "%s", "src_addr": "%s", "dst_addr": "%s", "bytes": %s, "ip_tos": 0,
         "sampling_rate": 1000, "time_flow_start_ns": %s000000, "time_flow_end_ns": %s000000,
         "time_received_ns": %s000000}"""
        .formatted(exporter, src, dst, mbps * 1250, startMs, endMs, driver.nowMs());
  }

  private static Switch site(String id, String prefix) {
    return Switch.newBuilder().setId(id).setPrefixes(List.of(prefix)).build();
  }
}
