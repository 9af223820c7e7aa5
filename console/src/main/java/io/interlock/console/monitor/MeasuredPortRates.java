package io.interlock.console.monitor;

import io.interlock.records.Link;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The newest reading of each switch's port counters. A stale one counts as absent. Thread-safe. */
public final class MeasuredPortRates {
  /** A reading is stale after this many of its own spans, within the bounds below. */
  private static final int STALE_SPANS = 3;

  private static final long MIN_STALE_MS = 10_000;
  private static final long MAX_STALE_MS = 300_000;

  private record Reading(long staleAtMs, Map<Integer, PortRate> ports) {}

  private final Map<String, Reading> readings = new ConcurrentHashMap<>();

  void add(PortStatistics statistics, long nowMs) {
    long spanMs = Math.min(MAX_STALE_MS, statistics.getSpanMs());
    long freshMs = Math.min(MAX_STALE_MS, Math.max(MIN_STALE_MS, STALE_SPANS * spanMs));
    Map<Integer, PortRate> ports = new HashMap<>();
    statistics.getPorts().stream()
        .filter(port -> isRate(port.getSentMbps()) && isRate(port.getReceivedMbps()))
        .forEach(port -> ports.put(port.getPort(), port));
    readings.values().removeIf(reading -> reading.staleAtMs() <= nowMs);
    readings.put(statistics.getSwitchId(), new Reading(nowMs + freshMs, ports));
  }

  public boolean isEmpty(long nowMs) {
    return readings.values().stream().allMatch(reading -> reading.staleAtMs() <= nowMs);
  }

  /**
   * What one direction of a link carries: what its first switch sends, or else its second receives.
   */
  public Optional<Double> mbps(Link link, long nowMs) {
    return port(link.getFrom(), link.getFromPort(), nowMs)
        .map(PortRate::getSentMbps)
        .or(() -> port(link.getTo(), link.getToPort(), nowMs).map(PortRate::getReceivedMbps));
  }

  private Optional<PortRate> port(String switchId, Optional<Integer> number, long nowMs) {
    return Optional.ofNullable(readings.get(switchId))
        .filter(reading -> nowMs < reading.staleAtMs())
        .flatMap(reading -> number.map(reading.ports()::get));
  }

  private static boolean isRate(double mbps) {
    return Double.isFinite(mbps) && mbps >= 0;
  }
}
