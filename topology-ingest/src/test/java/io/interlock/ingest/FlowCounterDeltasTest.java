package io.interlock.ingest;

import static io.interlock.ingest.IngestTestDriver.topology;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.IngestSettings;
import io.interlock.records.TelemetryWarning;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FlowCounterDeltasTest {
  private static final long POLL_MS = 3000;
  private static final long BYTES_PER_MS_AT_ONE_MBPS = 125;

  private final IngestTestDriver driver = new IngestTestDriver();
  private long bytes = 1L << 40;
  private long ageMs = 1L << 30;
  private long skewMs;

  @BeforeEach
  void configure() {
    IngestSettings.Builder settings = IngestSettings.newBuilder().setWindowMs(10_000);
    driver.write(
        settings.setGraceMs(5000).setPeakMs(0).setDemandFactor(1).build(), topology("A-B"));
  }

  @Test
  void keepsASteadyDemandWhenARuleIsReplacedAndThenTheSwitchReboots() {
    send(100, 10);
    reset();
    send(100, 10);
    driver.advanceMs(40_000);
    reset();
    send(100, 10);

    assertThat(driver.demands("A>B"))
        .hasSizeGreaterThan(8)
        .allSatisfy(mbps -> assertThat(mbps).isCloseTo(100, within(1e-3)));
  }

  @Test
  void seesAResetByTheAgeWhenTheCountHasCaughtUp() {
    reset();
    send(100, 1);
    bytes += 1000;
    ageMs = 1000;
    driver.advanceMs(POLL_MS).write(reading());
    send(100, 10);

    assertThat(driver.demands("A>B"))
        .isNotEmpty()
        .allSatisfy(mbps -> assertThat(mbps).isCloseTo(100, within(1e-3)));
  }

  @Test
  void ignoresRepeatedAndOvertakenReadings() {
    send(100, 2);
    FlowCounters old = reading();
    send(100, 2);
    driver.write(old, reading());
    send(100, 6);

    assertThat(driver.demands("A>B")).containsExactly(100.0, 100.0);
  }

  @Test
  void measuresADeviceWhoseClockIsHoursAhead() {
    skewMs = 7_200_000;
    send(100, 10);

    assertThat(driver.demands("A>B")).containsExactly(100.0, 100.0);
    assertThat(driver.intervals.get(0).getTimeMs()).isEqualTo(IngestTestDriver.START_MS);
  }

  @Test
  void warnsOnceWhenAllGoesSilentAndSendsNoEmptyInterval() {
    send(100, 10);
    driver.advanceMs(600_000);

    assertThat(driver.demands("A>B")).containsOnly(100.0);
    assertThat(driver.reports)
        .containsExactly(
            new TelemetryWarning("no measurements from A; their flows keep their last demand"));
  }

  @Test
  void setsABadCounterAsideAndKeepsTheOthers() {
    FlowCounter stray = new FlowCounter("x", "A", "Q", null, 1.0, 5L, null);
    FlowCounter negative = new FlowCounter("y", "A", "B", null, 1.0, -5L, null);
    driver.write(
        new FlowCounters(
            "A", driver.nowMs(), List.of(stray, negative, reading().getCounters().get(0))));
    send(100, 1);

    assertThat(driver.advanceMs(20_000).demands("A>B")).containsExactly(100.0);
    assertThat(driver.rejections).singleElement().asString().contains("\"Q\"", "is negative");
  }

  private void reset() {
    bytes = 0;
    ageMs = 0;
  }

  private void send(long mbps, int polls) {
    for (int poll = 0; poll < polls; poll++) {
      bytes += mbps * BYTES_PER_MS_AT_ONE_MBPS * POLL_MS;
      ageMs += POLL_MS;
      driver.advanceMs(POLL_MS).write(reading());
    }
  }

  private FlowCounters reading() {
    FlowCounter counter = new FlowCounter("A>B", "A", "B", null, 1.0, bytes, ageMs);
    return new FlowCounters("A", driver.nowMs() + skewMs, List.of(counter));
  }
}
