package io.interlock.console.monitor;

import static io.interlock.console.ConsoleTestNetwork.drain;
import static io.interlock.console.ConsoleTestNetwork.flow;
import static io.interlock.console.ConsoleTestNetwork.network;
import static io.interlock.console.ConsoleTestNetwork.toward;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Link;
import io.interlock.records.LinkLoad;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class MeasuredTrafficWarningsTest {
  private final List<EventLogEntry> log = new ArrayList<>();
  private final MeasuredPortRates rates = new MeasuredPortRates();
  private final MeasuredTrafficWarnings warnings = new MeasuredTrafficWarnings(log::add);
  private NetworkTrafficLoad load =
      new NetworkTrafficLoad(
          network(List.of()),
          List.of(flow("video", 30, "ABD")),
          List.of(),
          List.of(new LinkLoad("A", "B", 20.0)));
  private boolean shadow;
  private boolean updating;
  private long nowMs;

  @Test
  void warnsOnceOfADifferenceThatLastsAndSaysWhenItEnds() {
    assertThat(carry(80, 55)).isEmpty();
    assertThat(carry(80, 30)).containsExactly("A to B carries 80.0 Mbit/s, where 50.0 is planned");
    assertThat(carry(50, 5)).isEmpty();
    assertThat(log).extracting(EventLogEntry::kind).containsExactly("warning", "cleared");
    assertThat(carry(0, 70)).hasSize(1);
  }

  @Test
  void anUnusedReservationOrANearlyIdleLinkIsNoDifference() {
    assertThat(carry(28, 120)).isEmpty();
    load = new NetworkTrafficLoad(load.network(), List.of(), List.of(), List.of());
    assertThat(carry(4, 120)).isEmpty();
  }

  @Test
  void neitherShadowModeNorAnUpdateCountsTowardADifference() {
    shadow = true;
    assertThat(carry(80, 120)).isEmpty();
    shadow = false;
    updating = true;
    assertThat(carry(80, 120)).isEmpty();
    updating = false;
    assertThat(carry(80, 50)).isEmpty();
  }

  @Test
  void warnsOfADrainedLinkThatCarriesMoreThanProbes() {
    load = new NetworkTrafficLoad(network(List.of(drain("AB"))), List.of(), List.of(), List.of());

    assertThat(carry(0.01, 60)).isEmpty();
    assertThat(carry(0.5, 30))
        .singleElement()
        .asString()
        .contains("is drained and still carries 0.5");
  }

  @Test
  void aPortThatDropsPacketsIsNamedForAMinute() {
    warnings.noteDrops(reading(30, 12), load.network(), nowMs);

    assertThat(carry(30, 55))
        .containsExactly("port 3 of A, toward B, dropped 12 packets in 5000 ms");
    assertThat(carry(30, 5)).isEmpty();
  }

  @Test
  void aStaleOrSenselessReadingIsAbsent() {
    Link link = load.network().link(0);
    rates.add(reading(30, 0), 0);
    assertThat(rates.mbps(link, 14_000)).contains(30.0);
    assertThat(rates.mbps(link, 15_000)).isEmpty();

    rates.add(reading(Double.NaN, 0), 0);
    assertThat(rates.mbps(link, 1)).isEmpty();
  }

  /** The warnings after A has sent this much to B for so long. */
  private List<String> carry(double mbps, int seconds) {
    for (int passed = 0; passed < seconds; passed += 5) {
      nowMs += 5000;
      rates.add(reading(mbps, 0), nowMs);
      warnings.review(load, rates, shadow, updating, nowMs);
    }
    return warnings.active().stream().map(MeasuredTrafficWarnings.TrafficWarning::text).toList();
  }

  private static PortStatistics reading(double mbps, long dropped) {
    return new PortStatistics("A", 5000L, List.of(new PortRate(toward("B"), mbps, 0.0, dropped)));
  }
}
